import { mkdir, readFile, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { WaybillError } from "../../../src/errors.ts";
import type { RehearsedService, Stage, StageContext, VendorRehearsal } from "../../rehearsal.ts";
import { unpackArchive } from "../archive.ts";
import { WASM_FILE } from "../files.ts";
import { type DeployedService, deployedServices } from "./deployed-services.ts";
import { ensureViceroy } from "./find-viceroy.ts";
import { openMirror } from "./kv-mirror.ts";
import { viceroyConfig } from "./viceroy-config.ts";
import { CONFIG_FILE, MODULE_FILE, startViceroy, type ViceroyProcess } from "./viceroy-process.ts";

type Running = ViceroyProcess & { service: DeployedService };

const unknownDomain = ({ url }: Request): Response =>
  new Response(`Fastly error: unknown domain: ${new URL(url).host}\n`, { status: 500 });

function describe({ service, origin }: Running): RehearsedService {
  return {
    origin: service.public ? origin : undefined,
    schedules: [],
    fire: () => Promise.reject(new WaybillError("Fastly Compute has no schedules.")),
  };
}

async function open({ root, dataDir, network, log }: StageContext): Promise<Stage> {
  const running = new Map<string, Running>();
  const mirror = await openMirror(dataDir, () => [...running.values()]);
  network.serve("*.edgecompute.app", unknownDomain);

  async function stop(key: string): Promise<void> {
    const old = running.get(key);
    for (const host of old?.service.hosts ?? []) network.serve(host, unknownDomain);
    await old?.stop();
    running.delete(key);
  }

  async function start(service: DeployedService, program: string): Promise<void> {
    const { key, hosts } = service;
    const files = unpackArchive(await readFile(join(root, service.package.filename)));
    const wasm = files.find(({ path }) => path === WASM_FILE);
    if (!wasm) throw new WaybillError(`The package of "${key}" has no ${WASM_FILE}.`);
    // The old process goes first, so that the new one starts from all of its KV writes.
    await stop(key);
    const folder = join(dataDir, "services", key);
    const { toml, env } = viceroyConfig(service, { network, dataDir, mirror: mirror.origin });
    await mkdir(folder, { recursive: true });
    await writeFile(join(folder, MODULE_FILE), wasm.bytes);
    await writeFile(join(folder, CONFIG_FILE), toml);
    const viceroy = await startViceroy({ program, folder, env, log: (line) => log(`[${key}] ${line}`) });
    running.set(key, { ...viceroy, service });
    for (const host of hosts) network.serve(host, viceroy.origin);
  }

  return {
    async applyServices(graph) {
      const wanted = deployedServices(graph);
      const dropped = [...running.keys()].filter((key) => !wanted.some((service) => service.key === key));
      await Promise.all(dropped.map(stop));
      // Viceroy takes seconds to compile a module, so a service that has not changed keeps running.
      const changed = wanted.filter((service) => !isDeepStrictEqual(service, running.get(service.key)?.service));
      const program = changed.length > 0 ? await ensureViceroy(log) : "";
      const starts = await Promise.allSettled(changed.map((service) => start(service, program)));
      for (const outcome of starts) if (outcome.status === "rejected") throw outcome.reason;
      return Object.fromEntries([...running].map(([key, one]) => [key, describe(one)]));
    },
    async stop() {
      await Promise.all([...running.keys()].map(stop));
      await mirror.close();
    },
  };
}

export const rehearsal: VendorRehearsal = { open };

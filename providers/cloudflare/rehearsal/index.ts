import { resolve } from "node:path";
import type { V4WorkerOptions } from "miniflare";
import { messageOf, WaybillError } from "../../../src/errors.ts";
import { readPlannedMigrations } from "../../../src/migrations/files.ts";
import { migrate } from "../../../src/migrations/migrate.ts";
import { forward, type LoopbackServer, listenOnLoopback } from "../../../src/rehearsal/loopback.ts";
import type { RehearsedService, Stage, StageContext, VendorRehearsal } from "../../rehearsal.ts";
import { d1Target } from "../d1-migration-target.ts";
import { R2_DOMAIN } from "../r2-access.ts";
import { type Account, accountOf, type Worker } from "./account.ts";
import { answerS3 } from "./s3-gateway.ts";
import { sourcePositions } from "./source-positions.ts";
import { workerOptions } from "./worker-options.ts";
import { openWorkerd } from "./workerd.ts";

/** Tells miniflare which Worker a request is for. */
const WORKER_HEADER = "mf-route-override";

const nothingHere = (): Response => new Response("There is nothing here yet.\n", { status: 404 });

async function open(context: StageContext): Promise<Stage> {
  const { root, network, log } = context;
  let translators: ((line: string) => string)[] = [];
  const workerd = openWorkerd({
    ...context,
    log: (line) => log(translators.reduce((text, translate) => translate(text), line)),
  });
  const entrances = new Map<string, LoopbackServer>();
  let account: Account = accountOf({ resources: [] });
  let workers: V4WorkerOptions[] = [];
  let hosts: string[] = [];
  let origin = "";

  network.serve("*.workers.dev", nothingHere);
  network.serve(`*.${R2_DOMAIN}`, (request) => answerS3(request, account, workerd.s3));

  async function run(next: V4WorkerOptions[]): Promise<void> {
    await workerd.run(account, next);
    workers = next;
    origin = await workerd.origin();
  }

  async function entranceOf(name: string): Promise<string> {
    const entrance =
      entrances.get(name) ??
      (await listenOnLoopback((request, response) => {
        // As on the platform, this path never reaches a Worker. Here it holds miniflare's controls.
        if (request.url?.startsWith("/cdn-cgi/")) return void response.writeHead(404).end();
        const headers = request.rawHeaders.filter((_, index, all) => !/^mf-/i.test(all[index - (index % 2)] ?? ""));
        if (hosts.includes(request.headers.host ?? "")) headers.push("x-forwarded-proto", "https");
        forward(request, response, origin, [...headers, WORKER_HEADER, name]);
      }));
    entrances.set(name, entrance);
    return entrance.origin;
  }

  async function serve({ scriptName, hosts: own, schedules }: Worker): Promise<RehearsedService> {
    const entrance = own.length > 0 ? await entranceOf(scriptName) : undefined;
    if (entrance) for (const host of own) network.serve(host, entrance);
    return {
      origin: entrance,
      schedules,
      async fire(cron) {
        const url = `${origin}/cdn-cgi/local/scheduled?${new URLSearchParams({ cron })}`;
        const response = await fetch(url, { headers: { [WORKER_HEADER]: scriptName } });
        const outcome = await response.text();
        if (!response.ok) throw new Error(`The schedule "${cron}" ended with: ${outcome}`);
      },
    };
  }

  return {
    async applyStores(graph) {
      account = accountOf(graph);
      // Starting takes a second, and `applyServices` would do it again.
      if (account.migrations.length + account.tokens.length > 0) await run(workers);
      for (const { databaseId, folder, files } of account.migrations) {
        const name = account.databases.get(databaseId);
        if (!name) throw new WaybillError(`The migrations in ${folder} are for a database that does not exist.`);
        await migrate(d1Target(await workerd.database(name)), readPlannedMigrations(resolve(root, folder), files), log);
      }
    },

    async applyServices() {
      const next = account.workers.map((worker) => workerOptions(worker, account, root));
      translators = account.workers.map((worker) => sourcePositions(worker, root));
      await run(next).catch(async (cause) => {
        // The platform refuses the upload, and the version before it goes on serving.
        await run(workers).catch(() => {});
        throw new WaybillError(`A Worker could not start: ${messageOf(cause)}`, "See its log above.", { cause });
      });
      for (const host of hosts) network.serve(host, nothingHere);
      hosts = account.workers.flatMap((worker) => worker.hosts);
      const services: Record<string, RehearsedService> = {};
      for (const worker of account.workers) services[worker.owner?.identity ?? worker.scriptName] = await serve(worker);
      return services;
    },

    async stop() {
      await Promise.all([...entrances.values()].map((entrance) => entrance.close()));
      await workerd.stop();
    },
  };
}

export const rehearsal: VendorRehearsal = { open };

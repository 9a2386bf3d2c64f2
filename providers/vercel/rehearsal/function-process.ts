import { fork } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { WaybillError } from "../../../src/errors.ts";
import { locateOptionalPackage } from "../../../src/optional-package.ts";
import { compiledModule } from "../../../src/package-files.ts";
import type { StageContext } from "../../rehearsal.ts";
import { FUNCTION_CONFIG, type FunctionConfig } from "../output-layout.ts";
import { EDGE_RUNTIME } from "../packages.ts";
import type { Deployment } from "./deployments.ts";
import { edgeScript } from "./edge-script.ts";

/** How long work given to `waitUntil` may hold up a stop. */
const STOP_PATIENCE_MS = 5_000;

export interface RunningFunction {
  origin: string;
  maxBodyBytes: number;
  stop(): Promise<void>;
}

/** The launcher's module and its arguments. */
async function launcherOf(config: FunctionConfig, folder: string, root: string): Promise<[string, ...string[]]> {
  if (config.runtime !== "edge") return ["node-launcher", join(folder, config.handler)];
  const runtime = locateOptionalPackage(EDGE_RUNTIME, root);
  return ["edge-launcher", runtime, await edgeScript(folder, config.entrypoint)];
}

/** Runs the function in `folder`, with the deployment's variables and none of this machine's. */
export async function startFunction(
  folder: string,
  { service, variables }: Deployment,
  { root, network, log }: StageContext,
): Promise<RunningFunction> {
  const config: FunctionConfig = JSON.parse(readFileSync(join(folder, FUNCTION_CONFIG), "utf8"));
  const [launcher, ...args] = await launcherOf(config, folder, root);
  const system = { VERCEL: "1", VERCEL_ENV: "production", VERCEL_REGION: config.regions?.[0] ?? "iad1", TZ: "UTC" };
  const child = fork(compiledModule(`providers/vercel/rehearsal/${launcher}`), args, {
    cwd: folder,
    env: { ...system, ...variables, ...network.nodeEnv() },
    execArgv: config.runtime !== "edge" && config.shouldAddSourcemapSupport ? ["--enable-source-maps"] : [],
    silent: true,
  });
  for (const input of [child.stdout, child.stderr]) if (input) createInterface({ input }).on("line", log);

  const exited = once(child, "exit");
  const [started] = await Promise.race([once(child, "message"), exited]);
  if (!started?.origin) {
    await exited;
    throw new WaybillError(`The service "${service}" failed to start: ${started?.error ?? "its process ended"}`);
  }
  return {
    origin: started.origin,
    maxBodyBytes: config.runtime === "edge" ? 4_000_000 : 4_500_000,
    async stop() {
      if (child.connected) child.disconnect();
      const overdue = setTimeout(() => child.kill("SIGKILL"), STOP_PATIENCE_MS);
      await exited.finally(() => clearTimeout(overdue));
    },
  };
}

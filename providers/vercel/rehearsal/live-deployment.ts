import { randomUUID } from "node:crypto";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { WaybillError } from "../../../src/errors.ts";
import { type LoopbackServer, listenOnLoopback } from "../../../src/rehearsal/loopback.ts";
import type { RehearsedService, StageContext } from "../../rehearsal.ts";
import { CONFIG_FILE, FUNCTION_CONFIG, functionFolder, type OutputConfig } from "../output-layout.ts";
import { CRON_SECRET, SETTINGS_VARIABLE, type ServiceSettings } from "../runtime/settings.ts";
import { cdn } from "./cdn.ts";
import { type Deployment, upload } from "./deployments.ts";
import { type RunningFunction, startFunction } from "./function-process.ts";

export interface LiveDeployment {
  deployment: Deployment;
  /** Its CDN. */
  origin: string;
  service: RehearsedService;
  stop(): Promise<void>;
}

export async function goLive(deployment: Deployment, context: StageContext): Promise<LiveDeployment> {
  // Outside the project, where no package can be found that was not uploaded.
  const folder = mkdtempSync(join(tmpdir(), "waybill-vercel-"));
  const functions = new Map<string, RunningFunction>();
  let server: LoopbackServer | undefined;
  async function stop(): Promise<void> {
    await Promise.all([...functions.values()].map((running) => running.stop()));
    await server?.close();
    rmSync(folder, { recursive: true, force: true });
  }

  try {
    const paths = upload(deployment, context.root, folder);
    const { routes, crons }: OutputConfig = JSON.parse(readFileSync(join(folder, CONFIG_FILE), "utf8"));
    for (const dest of new Set(routes.flatMap(({ dest }) => dest ?? []))) {
      if (!paths.includes(functionFolder(dest) + FUNCTION_CONFIG)) continue;
      functions.set(dest, await startFunction(join(folder, functionFolder(dest)), deployment, context));
    }
    const schedulerAgent = `vercel-cron/1.0 (${randomUUID()})`;
    server = await listenOnLoopback(cdn({ deployment, folder, paths, routes, functions, schedulerAgent }));
    const { origin } = server;

    const { [CRON_SECRET]: cronSecret, [SETTINGS_VARIABLE]: settings = "{}" } = deployment.variables;
    const headers = { "user-agent": schedulerAgent, ...(cronSecret && { authorization: `Bearer ${cronSecret}` }) };
    const service: RehearsedService = {
      origin: (JSON.parse(settings) as ServiceSettings).public ? origin : undefined,
      schedules: [...new Set(crons.map(({ schedule }) => schedule))],
      async fire(fired) {
        for (const { path } of crons.filter(({ schedule }) => schedule === fired)) {
          const response = await fetch(origin + path, { headers, redirect: "manual" });
          await response.body?.cancel();
          if (!response.ok) throw new WaybillError(`The schedule "${fired}" failed with status ${response.status}.`);
        }
      },
    };
    return { deployment, origin, service, stop };
  } catch (error) {
    await stop();
    throw error;
  }
}

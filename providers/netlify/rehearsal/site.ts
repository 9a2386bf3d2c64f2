import { mkdirSync, mkdtempSync, rmSync } from "node:fs";
import type { IncomingMessage, ServerResponse } from "node:http";
import { join } from "node:path";
import { messageOf, WaybillError } from "../../../src/errors.ts";
import { forward, listenOnLoopback } from "../../../src/rehearsal/loopback.ts";
import type { StageContext } from "../../rehearsal.ts";
import { readContents } from "../deploy-contents.ts";
import type { DeployInputs } from "../infra/resources/deploy.ts";
import type { SiteOutputs } from "../infra/resources/site.ts";
import { variablesOf } from "../variables.ts";
import { openCdn } from "./cdn.ts";
import type { Instance } from "./instance.ts";
import { edgeInstance, functionInstance, type Launch } from "./launch.ts";

export interface RunningSite {
  origin: string;
  fire(schedule: string): Promise<void>;
  stop(): Promise<void>;
}

/** One deploy, as Netlify serves it: the edge function, or else static files and the functions' routes. */
export async function runSite(site: SiteOutputs, deploy: DeployInputs, context: StageContext): Promise<RunningSite> {
  const artifact = join(context.root, deploy.directory);
  const contents = readContents(artifact, deploy.contentsHash);
  const variables = Object.fromEntries(variablesOf(deploy).map(({ key, value }) => [key, value]));
  const env = { ...variables, SITE_ID: site.siteId, SITE_NAME: site.subdomain, URL: site.url };
  const unknown = deploy.schedules.find(({ name }) => !(name in contents.functions));
  if (unknown) throw new WaybillError(`The schedule "${unknown.cron}" is for ${unknown.name}, which is not deployed.`);

  const cdn = await openCdn(artifact, contents.files);
  mkdirSync(context.dataDir, { recursive: true });
  const launch: Launch = { ...context, artifact, env, folder: mkdtempSync(join(context.dataDir, "deploy-")) };
  const functions = new Map<string, Instance>();
  let edge: Instance | undefined;

  async function destinationOf({ method = "GET", url = "/" }: IncomingMessage): Promise<string> {
    if (edge) return edge.origin();
    const path = url.replace(/\?.*/s, "");
    for (const [name, { config }] of Object.entries(contents.functions)) {
      const route = config.routes?.find(
        ({ methods, expression }) => (methods?.includes(method) ?? true) && new RegExp(expression).test(path),
      );
      const instance = functions.get(name);
      if (route && instance && !(route.prefer_static && cdn.has(path))) return instance.origin();
    }
    return cdn.origin;
  }

  function answer(request: IncomingMessage, response: ServerResponse): void {
    destinationOf(request)
      .then((origin) => forward(request, response, origin))
      .catch((error: unknown) => response.writeHead(502).end(`${messageOf(error)}\n`));
  }

  async function fire(schedule: string): Promise<void> {
    for (const { name } of deploy.schedules.filter(({ cron }) => cron === schedule)) {
      const origin = await functions.get(name)?.origin();
      const headers = { "content-type": "application/json" };
      const response = await fetch(`${origin}/.netlify/functions/${name}`, { method: "POST", headers, body: "{}" });
      const text = await response.text();
      if (!response.ok) throw new Error(`The scheduled function ${name} failed: ${text}`);
    }
  }

  const front = await listenOnLoopback(answer);
  async function stop(): Promise<void> {
    await Promise.all([front.close(), cdn.close(), edge?.stop(), ...[...functions.values()].map((one) => one.stop())]);
    rmSync(launch.folder, { recursive: true, force: true });
  }

  try {
    const bundle = contents.edgeBundles.eszip2;
    if (bundle) edge = edgeInstance(bundle, cdn.origin, launch);
    for (const [name, archive] of Object.entries(contents.functions)) {
      const schedule = deploy.schedules.find((candidate) => candidate.name === name)?.cron;
      functions.set(name, functionInstance({ name, archive, schedule }, launch));
    }
    // A scheduled function starts when it is first fired.
    await destinationOf({ method: "POST" } as IncomingMessage);
  } catch (error) {
    await stop();
    throw error;
  }
  return { origin: front.origin, fire, stop };
}

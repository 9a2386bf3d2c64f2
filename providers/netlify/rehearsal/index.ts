import { join } from "node:path";
import { type Graph, resourcesOfType } from "../../../src/engine/graph/graph.ts";
import { WaybillError } from "../../../src/errors.ts";
import type { RehearsedService, Stage, StageContext, VendorRehearsal } from "../../rehearsal.ts";
import type { DeployInputs } from "../infra/resources/deploy.ts";
import type { SiteInputs, SiteOutputs } from "../infra/resources/site.ts";
import { DEPLOY, SITE } from "../resource-facts.ts";
import { type RunningSite, runSite } from "./site.ts";

const noSuchSite = (): Response => new Response("Site not found\n", { status: 404 });

async function open(context: StageContext): Promise<Stage> {
  const { network } = context;
  const running = new Map<string, { declared: string; host: string; site: RunningSite }>();
  network.serve("*.netlify.app", noSuchSite);

  async function retire(key: string): Promise<void> {
    const old = running.get(key);
    if (!old) return;
    running.delete(key);
    network.serve(old.host, noSuchSite);
    await old.site.stop();
  }

  async function applyDeploy(graph: Graph, key: string, deploy: DeployInputs): Promise<RehearsedService> {
    const site = resourcesOfType<SiteInputs & SiteOutputs>(graph, SITE).find(({ siteId }) => siteId === deploy.siteId);
    if (!site) throw new WaybillError(`The deploy of "${key}" is for a site that the stack does not have.`);
    const [declared, host] = [JSON.stringify([site, deploy]), new URL(site.url).hostname];
    let current = running.get(key)?.declared === declared ? running.get(key)?.site : undefined;
    if (!current) {
      const log = (line: string): void => context.log(`[${key}] ${line}`);
      current = await runSite(site, deploy, { ...context, log, dataDir: join(context.dataDir, key) });
      await retire(key);
      running.set(key, { declared, host, site: current });
      network.serve(host, current.origin);
    }
    return {
      origin: deploy.public ? current.origin : undefined,
      schedules: deploy.schedules.map(({ cron }) => cron),
      fire: current.fire,
    };
  }

  return {
    async applyServices(graph) {
      const services: Record<string, RehearsedService> = {};
      const results = await Promise.allSettled(
        resourcesOfType<DeployInputs>(graph, DEPLOY).map(async (deploy) => {
          const key = deploy.owner?.identity ?? deploy.siteId;
          services[key] = await applyDeploy(graph, key, deploy);
        }),
      );
      // Only once all have settled, so that `stop` knows every process.
      for (const result of results) if (result.status === "rejected") throw result.reason;
      await Promise.all([...running.keys()].filter((key) => !(key in services)).map(retire));
      return services;
    },
    stop: async () => void (await Promise.all([...running.keys()].map(retire))),
  };
}

export const rehearsal: VendorRehearsal = { open };

import { isDeepStrictEqual } from "node:util";
import type { VendorRehearsal } from "../../rehearsal.ts";
import { deploymentsIn } from "./deployments.ts";
import { goLive, type LiveDeployment } from "./live-deployment.ts";

const notFound = (): Response => new Response("DEPLOYMENT_NOT_FOUND\n", { status: 404 });

export const rehearsal: VendorRehearsal = {
  async open(context) {
    const { network } = context;
    const live = new Map<string, LiveDeployment>();
    network.serve("*.vercel.app", notFound);

    /** Moves a service's domains over, and only then stops what served them. */
    async function promote(service: string, next: LiveDeployment | undefined): Promise<void> {
      const previous = live.get(service);
      if (next) live.set(service, next);
      else live.delete(service);
      for (const domain of previous?.deployment.domains ?? []) network.serve(domain, notFound);
      for (const { deployment, origin } of live.values()) {
        for (const domain of deployment.domains) network.serve(domain, origin);
      }
      await previous?.stop();
    }

    return {
      async applyServices(graph) {
        const wanted = deploymentsIn(graph);
        // Before any function starts, since each is told only then which hosts are rehearsed.
        for (const domain of wanted.flatMap(({ domains }) => domains)) {
          if (!network.serves(domain)) network.serve(domain, notFound);
        }
        const changed = wanted.filter((next) => !isDeepStrictEqual(live.get(next.service)?.deployment, next));
        const outcomes = await Promise.allSettled(
          changed.map(async (deployment) => promote(deployment.service, await goLive(deployment, context))),
        );
        for (const outcome of outcomes) if (outcome.status === "rejected") throw outcome.reason;
        for (const key of live.keys())
          if (!wanted.some(({ service }) => service === key)) await promote(key, undefined);
        return Object.fromEntries([...live].map(([key, { service }]) => [key, service]));
      },
      async stop() {
        await Promise.all([...live.values()].map((deployment) => deployment.stop()));
      },
    };
  },
};

import { join, relative } from "node:path";
import type { ServerInputs, ServerOutputs } from "../../providers/local/infra/data/server-resource.ts";
import type { StageContext } from "../../providers/rehearsal.ts";
import type { ManagedResource } from "../engine/plugin/managed-resource.ts";

export interface StoreServers {
  /** The server of the store with this physical name. Its data is made on first use, and kept. */
  start(name: string): Promise<ServerOutputs>;
  stop(): Promise<void>;
}

/** Real Postgres or Redis for a vendor's gateway, run as the local provider runs them. */
export function storeServers(
  data: Pick<ManagedResource<ServerInputs, unknown>, "create">,
  server: ManagedResource<ServerInputs, ServerOutputs>,
  { root, dataDir, log }: Omit<StageContext, "network">,
): StoreServers {
  const context = { root, status: log };
  const running = new Map<string, ServerOutputs>();
  let starting: Promise<unknown> = Promise.resolve();

  // A server that runs already is taken over, and one that has died is started again.
  async function start(name: string): Promise<ServerOutputs> {
    const path = relative(root, join(dataDir, name));
    await data.create({ path }, context);
    const outputs = await server.create({ path }, context);
    running.set(path, outputs);
    return outputs;
  }

  return {
    start(name) {
      const started = starting.then(() => start(name));
      starting = started.catch(() => {});
      return started;
    },
    async stop() {
      await starting;
      await Promise.all([...running].map(([path, outputs]) => server.delete({ path, ...outputs }, context)));
      running.clear();
    },
  };
}

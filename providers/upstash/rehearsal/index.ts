import { resourcesOfType } from "../../../src/engine/graph/graph.ts";
import { storeServers } from "../../../src/rehearsal/store-servers.ts";
import { RedisData } from "../../local/infra/resources/redis-data.ts";
import { RedisServer } from "../../local/infra/resources/redis-server.ts";
import type { VendorRehearsal } from "../../rehearsal.ts";
import { HOST_SUFFIX, REDIS_DATABASE, restHost } from "../database.ts";
import { type RedisAccess, upstashGateway } from "./gateway.ts";

type Database = Record<"databaseName" | "endpoint" | "restToken" | "readOnlyRestToken", string>;

export const rehearsal: VendorRehearsal = {
  async open(context) {
    const servers = storeServers(RedisData, RedisServer, context);
    let tokens = new Map<string, RedisAccess>();
    const gateway = upstashGateway((host, token) => tokens.get(`${host} ${token}`));
    context.network.serve(`*${HOST_SUFFIX}`, gateway.fetch);
    return {
      async applyStores(graph) {
        const databases = resourcesOfType<Database>(graph, REDIS_DATABASE);
        const next: typeof tokens = new Map();
        for (const { databaseName, endpoint, restToken, readOnlyRestToken } of databases) {
          const { url, readUrl } = await servers.start(databaseName);
          next.set(`${restHost(endpoint)} ${restToken}`, { url, readOnly: false });
          next.set(`${restHost(endpoint)} ${readOnlyRestToken}`, { url: readUrl, readOnly: true });
        }
        tokens = next;
      },
      stop: () => gateway.close().finally(servers.stop),
    };
  },
};

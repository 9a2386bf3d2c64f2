import type { ResourceFacts } from "../vendor.ts";

const data: ResourceFacts = {
  holdsData: true,
  replaceOn: ["path"],
  computed: (_inputs, unique) => ({ createdAt: unique }),
};

const server: ResourceFacts = {
  replaceOn: ["path"],
  computed: (_inputs, unique) => ({ port: 0, url: `write-${unique}`, readUrl: `read-${unique}` }),
  secretOutputs: ["url", "readUrl"],
};

export const localResources: Record<string, ResourceFacts> = {
  "waybill:local:Folder": data,
  "waybill:local:SqliteFile": data,
  "waybill:local:RedisData": data,
  "waybill:local:PostgresData": data,
  "waybill:local:RedisServer": server,
  "waybill:local:PostgresServer": server,
  "waybill:local:Migrations": { replaceOn: [] },
  "waybill:local:Process": {
    replaceOn: ["name"],
    computed: ({ port }, unique) => ({ url: `http://127.0.0.1:${port ?? 0}`, pid: 0, log: "", token: unique }),
    secretOutputs: ["token"],
  },
};

import type { ResourceFacts } from "../vendor.ts";

export const localResources: Record<string, ResourceFacts> = {
  "waybill:local:Folder": { holdsData: true, replaceOn: ["path"] },
  "waybill:local:SqliteFile": { holdsData: true, replaceOn: ["path"] },
  "waybill:local:RedisData": { holdsData: true, replaceOn: ["path"] },
  "waybill:local:PostgresData": { holdsData: true, replaceOn: ["path"] },
  "waybill:local:RedisServer": { replaceOn: ["path"] },
  "waybill:local:PostgresServer": { replaceOn: ["path"] },
  "waybill:local:Migrations": { replaceOn: [] },
  "waybill:local:Process": { replaceOn: ["name"] },
};

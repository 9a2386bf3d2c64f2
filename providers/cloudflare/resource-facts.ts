import type { ResourceFacts } from "../vendor.ts";

export const TYPES = {
  script: "cloudflare:index/workersScript:WorkersScript",
  subdomain: "cloudflare:index/workersScriptSubdomain:WorkersScriptSubdomain",
  cron: "cloudflare:index/workersCronTrigger:WorkersCronTrigger",
  domain: "cloudflare:index/workersCustomDomain:WorkersCustomDomain",
  namespace: "cloudflare:index/workersKvNamespace:WorkersKvNamespace",
  bucket: "cloudflare:index/r2Bucket:R2Bucket",
  database: "cloudflare:index/d1Database:D1Database",
  token: "cloudflare:index/accountToken:AccountToken",
  contents: "waybill:cloudflare:R2Contents",
  migrations: "waybill:cloudflare:D1Migrations",
  devName: "waybill:cloudflare:WorkersDevName",
} as const;

const ofScript: ResourceFacts = {
  replaceOn: ["accountId", "scriptName"],
  computed: ({ scriptName = "" }) => ({ id: scriptName }),
};

export const cloudflareResources: Record<string, ResourceFacts> = {
  [TYPES.script]: ofScript,
  [TYPES.subdomain]: ofScript,
  [TYPES.cron]: ofScript,
  [TYPES.domain]: { replaceOn: ["accountId", "hostname", "service"] },
  [TYPES.namespace]: { holdsData: true, replaceOn: ["accountId"] },
  [TYPES.bucket]: {
    holdsData: true,
    replaceOn: ["accountId", "name", "location"],
    computed: ({ name = "" }) => ({ id: name }),
  },
  [TYPES.database]: {
    holdsData: true,
    replaceOn: ["accountId", "name", "jurisdiction", "primaryLocationHint"],
    computed(_inputs, unique) {
      const uuid = unique.replace(/^(.{8})(.{4})(.{4})(.{4})(.{12}).*/, "$1-$2-$3-$4-$5");
      return { id: uuid, uuid };
    },
  },
  [TYPES.token]: {
    replaceOn: ["accountId"],
    computed: (_inputs, unique) => ({ value: unique.slice(24) }),
    secretOutputs: ["value"],
  },
  [TYPES.contents]: { holdsData: true, replaceOn: ["accountId", "bucketName"] },
  [TYPES.migrations]: { replaceOn: [] },
  [TYPES.devName]: { replaceOn: [], computed: () => ({ subdomain: "rehearsal" }) },
};

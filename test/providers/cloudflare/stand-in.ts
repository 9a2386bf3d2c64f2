import { createHash } from "node:crypto";
import { readdirSync, readFileSync } from "node:fs";
import type { Account, CloudObject, StandInRules } from "../../support/stand-in/account.ts";

const SCRIPT = "cloudflare:index/workersScript:WorkersScript";
const NAMESPACE = "cloudflare:index/workersKvNamespace:WorkersKvNamespace";
const BUCKET = "cloudflare:index/r2Bucket:R2Bucket";
const DATABASE = "cloudflare:index/d1Database:D1Database";

const LINKS = {
  kv_namespace: [NAMESPACE, "namespaceId"],
  r2_bucket: [BUCKET, "bucketName"],
  d1: [DATABASE, "databaseId"],
  service: [SCRIPT, "service"],
};

function demand({ objects }: Account, type: string, id: unknown) {
  if (!objects.some((object) => object.type === type && object.id === id))
    throw new Error(`${type} ${id} was not found`);
}

function acceptScript({ values }: CloudObject, account: Account) {
  for (const { contentFile, contentSha256 } of [values, ...Object.values(values.files ?? {})]) {
    const actual = createHash("sha256").update(readFileSync(contentFile)).digest("hex");
    if (actual !== contentSha256) throw new Error(`SHA-256 hash mismatch for ${contentFile}`);
  }
  if (values.assets) readdirSync(values.assets.directory);
  for (const binding of values.bindings) {
    const [type, field] = LINKS[binding.type] ?? [];
    if (type) demand(account, type, binding[field]);
  }
}

function releaseScript({ id }: CloudObject, { objects }: Account) {
  const caller = objects.find(({ values }) => values.bindings?.some(({ service }) => service === id));
  if (caller) throw new Error(`${id} is still referenced by ${caller.id}`);
}

const needsScript = ({ values }: CloudObject, account: Account) =>
  demand(account, SCRIPT, values.scriptName ?? values.service);

export const rules: StandInRules = {
  [SCRIPT]: { accept: acceptScript, release: releaseScript },
  "cloudflare:index/workersScriptSubdomain:WorkersScriptSubdomain": { accept: needsScript },
  "cloudflare:index/workersCronTrigger:WorkersCronTrigger": { accept: needsScript },
  "cloudflare:index/workersCustomDomain:WorkersCustomDomain": { uniqueBy: ["hostname"], accept: needsScript },
  [NAMESPACE]: { uniqueBy: ["accountId", "title"] },
  [DATABASE]: { uniqueBy: ["accountId", "name"] },
  [BUCKET]: {
    uniqueBy: ["accountId", "name"],
    release({ contents }) {
      if (contents?.length) throw new Error("The bucket you tried to delete is not empty (10008)");
    },
  },
};

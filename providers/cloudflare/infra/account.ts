import type { Json } from "../../../src/plan/plan.ts";
import type { VendorAccount } from "../../account.ts";
import { TYPES } from "../resource-facts.ts";
import { callCloudflare } from "./api.ts";

type Listed = Record<string, string>;

/** The most that every one of these lists allows. */
const PAGE_SIZE = 50;

async function list(accountId: Json | undefined, path: string, permission: string): Promise<Listed[]> {
  const all: Listed[] = [];
  for (let page = 1; ; page++) {
    const query = `${path}?per_page=${PAGE_SIZE}&page=${page}`;
    const items = (await callCloudflare<Listed[] | null>(String(accountId), query, { permission })) ?? [];
    all.push(...items);
    if (items.length < PAGE_SIZE) return all;
  }
}

export const account: VendorAccount = {
  leftovers: {
    async [TYPES.namespace]({ accountId, title }) {
      const namespaces = await list(accountId, "storage/kv/namespaces", "Workers KV Storage: Edit");
      const id = namespaces.find((namespace) => namespace.title === title)?.id;
      return id ? { id } : undefined;
    },
    async [TYPES.database]({ accountId, name }) {
      const uuid = (await list(accountId, "d1/database", "D1: Edit")).find((database) => database.name === name)?.uuid;
      return uuid ? { id: uuid, outputs: { uuid } } : undefined;
    },
    [TYPES.bucket]: async ({ name }) => ({ id: String(name), outputs: { jurisdiction: "default" } }),
    // An upload overwrites, but a Worker that state does not record would outlive `destroy`.
    [TYPES.script]: async ({ scriptName }) => ({ id: String(scriptName) }),
    async [TYPES.domain]({ accountId, hostname, service }) {
      const path = `workers/domains?hostname=${encodeURIComponent(String(hostname))}`;
      const domains = await callCloudflare<Listed[]>(String(accountId), path, { permission: "Workers Scripts: Edit" });
      const id = domains.find((domain) => domain.hostname === hostname && domain.service === service)?.id;
      return id ? { id } : undefined;
    },
    async [TYPES.token]({ accountId, name }, managedIds) {
      const permission = "Account API Tokens: Edit";
      const tokens = await list(accountId, "tokens", permission);
      const id = tokens.find((token) => token.name === name && !managedIds.includes(String(token.id)))?.id;
      if (!id) return undefined;
      return { remove: () => callCloudflare(String(accountId), `tokens/${id}`, { method: "DELETE", permission }) };
    },
    [TYPES.subdomain]: "repeatable",
    [TYPES.cron]: "repeatable",
  },
};

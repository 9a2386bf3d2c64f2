import type { FindLeftover, Leftover, VendorAccount } from "../../account.ts";
import { vendorJson } from "../../shared/infra/vendor-json.ts";
import { TYPES } from "../resource-facts.ts";

type Listed = Record<string, string> & { id: string };
type Page = Listed[] | { data?: Listed[]; meta?: { next_cursor?: string } };

function get<Body>(path: string, query: Record<string, string> = {}): Promise<Body | undefined> {
  const url = new URL(`${path}?${new URLSearchParams(query)}`, process.env.FASTLY_API_URL || "https://api.fastly.com");
  const headers = { "fastly-key": process.env.FASTLY_API_KEY ?? "" };
  return vendorJson(url, { headers }, { vendor: "Fastly", variables: ["FASTLY_API_KEY"] });
}

const adopt = (found: Listed | undefined): Leftover | undefined => found && { id: found.id };

/** A list's filter may also match a part of the value, so each item is compared. */
const listedAt =
  (path: string, field: string): FindLeftover =>
  async (inputs) => {
    const value = String(inputs[field]);
    let cursor: string | undefined;
    do {
      const page: Page = (await get<Page>(path, { [field]: value, ...(cursor && { cursor }) })) ?? [];
      const found = (Array.isArray(page) ? page : page.data)?.find((item) => item[field] === value);
      if (found) return adopt(found);
      cursor = Array.isArray(page) ? undefined : page.meta?.next_cursor;
    } while (cursor);
    return undefined;
  };

export const account: VendorAccount = {
  async identify() {
    return { customer: process.env.FASTLY_API_KEY && (await get<Listed>("/current_customer"))?.id };
  },
  leftovers: {
    [TYPES.kvStore]: listedAt("/resources/stores/kv", "name"),
    [TYPES.configStore]: listedAt("/resources/stores/config", "name"),
    [TYPES.secretStore]: listedAt("/resources/stores/secret", "name"),
    [TYPES.domain]: listedAt("/domain-management/v1/domains", "fqdn"),
    [TYPES.service]: async ({ name }) => adopt(await get<Listed>("/service/search", { name: String(name) })),
    async [TYPES.certificate]({ domains }) {
      const query = { "filter[tls_domains.id]": String(domains) };
      return adopt((await get<{ data: Listed[] }>("/tls/subscriptions", query))?.data[0]);
    },
    // Its create adds entries, and is refused for one that is there.
    [TYPES.configEntries]: async ({ storeId }) => ({ id: `${storeId}/entries` }),
  },
};

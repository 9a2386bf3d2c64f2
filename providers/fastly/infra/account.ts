import type { FindLeftover, Leftover, VendorAccount } from "../../account.ts";
import { vendorJson } from "../../shared/infra/vendor-json.ts";
import { TYPES } from "../resource-facts.ts";

type Listed = Record<string, string> & { id: string };
type Page = Listed[] | { data?: Listed[]; meta?: { next_cursor?: string } };

const SERVICES_PER_PAGE = 100;

function get<Body>(path: string, query: Record<string, string>, absent?: number[]): Promise<Body | undefined> {
  const url = new URL(`${path}?${new URLSearchParams(query)}`, process.env.FASTLY_API_URL || "https://api.fastly.com");
  const headers = { "fastly-key": process.env.FASTLY_API_KEY ?? "" };
  return vendorJson(url, { headers }, { vendor: "Fastly", variables: ["FASTLY_API_KEY"], absent });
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

/** Not by `/service/search`, whose answer for no such service is a 400, like that for any bad request. */
async function findService(name: string): Promise<Listed | undefined> {
  for (let page = 1; ; page++) {
    const services = (await get<Listed[]>("/service", { page: `${page}`, per_page: `${SERVICES_PER_PAGE}` })) ?? [];
    const found = services.find((service) => service.name === name);
    if (found || services.length < SERVICES_PER_PAGE) return found;
  }
}

export const account: VendorAccount = {
  async identify() {
    // Deploying does not need a role that may read the customer.
    return { customer: process.env.FASTLY_API_KEY && (await get<Listed>("/current_customer", {}, [403, 404]))?.id };
  },
  leftovers: {
    [TYPES.kvStore]: listedAt("/resources/stores/kv", "name"),
    [TYPES.configStore]: listedAt("/resources/stores/config", "name"),
    [TYPES.secretStore]: listedAt("/resources/stores/secret", "name"),
    [TYPES.domain]: listedAt("/domain-management/v1/domains", "fqdn"),
    async [TYPES.service]({ name }) {
      const service = await findService(String(name));
      // A complete draft reads like an active version, so without this difference nothing would activate it.
      return service && { id: service.id, outputs: { activate: false } };
    },
    async [TYPES.certificate]({ domains }) {
      const query = { "filter[tls_domains.id]": String(domains) };
      return adopt((await get<{ data: Listed[] }>("/tls/subscriptions", query))?.data[0]);
    },
    // Its create adds entries, and is refused for one that is there.
    [TYPES.configEntries]: async ({ storeId }) => ({ id: `${storeId}/entries` }),
  },
};

import type { CacheDriver } from "../../../src/runtime/caches/driver.ts";
import type { DriverContext } from "../../../src/runtime/host.ts";
import { readOnlyError } from "../../../src/runtime/store-access.ts";
import { platformCaches } from "./prelude.ts";

const YEAR_MS = 31_536_000_000;

const urlOf = (key: string): string => `https://waybill.invalid/${key}`;

/** Cloudflare's Cache API, which is local to a data centre and cannot list. */
export function nativeCache({ name, access, settings: { namespace } }: DriverContext): CacheDriver {
  if (typeof namespace !== "string") throw new Error(`This Worker has no binding for "${name}".`);
  // Opened for each call: a promise that one request made must not hold up another.
  const open = (): Promise<Cache> => platformCaches.open(namespace);
  return {
    get: async (key) => (await (await open()).match(urlOf(key)))?.bytes(),
    async set(key, value, expires = Date.now() + YEAR_MS) {
      const headers = { "cache-control": `max-age=${Math.ceil(Math.min(expires - Date.now(), YEAR_MS) / 1000)}` };
      await (await open()).put(urlOf(key), new Response(value as Uint8Array<ArrayBuffer>, { headers }));
    },
    delete: async (key) => void (await (await open()).delete(urlOf(key))),
    list() {
      throw new DOMException(
        `Cloudflare's own cache cannot list its entries. Give "${name}" the type kv.`,
        "NotSupportedError",
      );
    },
    get native() {
      if (access === "read") throw readOnlyError("cache", name);
      return platformCaches.default;
    },
  };
}

import { KVStore } from "fastly:kv-store";
import type { CacheDriver } from "../../../src/runtime/caches/driver.ts";
import type { DriverContext } from "../../../src/runtime/host.ts";
import { readOnlyError } from "../../../src/runtime/store-access.ts";
import { openLinked } from "./deployment.ts";
import { mirrorWrite } from "./kv-mirror.ts";

const MAX_VALUE_BYTES = 25_000_000;
const PAGE_SIZE = 1_000;
// Fastly documents no minimum. The caller checks expiry too, so a longer life is never seen.
const MIN_TTL_SECONDS = 60;
const MAX_TTL_SECONDS = 2 ** 31 - 1;

function lifetime(expires: number | undefined): { ttl?: number } {
  const seconds = Math.ceil(((expires ?? Infinity) - Date.now()) / 1000);
  return seconds > MAX_TTL_SECONDS ? {} : { ttl: Math.max(seconds, MIN_TTL_SECONDS) };
}

export function kvCache({ name, access, settings: { link } }: DriverContext<{ link: string }>): CacheDriver {
  const store = openLinked(KVStore, link, `The KV store of the cache "${name}"`);
  return {
    async get(key) {
      const entry = await store.get(key);
      return entry ? new Uint8Array(await entry.arrayBuffer()) : undefined;
    },
    async set(key, value, expires) {
      if (value.length > MAX_VALUE_BYTES) {
        const message = `A Fastly KV store takes 25 MB in one entry, and this one has ${value.length} bytes. Use a directory.`;
        throw new DOMException(message, "QuotaExceededError");
      }
      await store.put(key, value, lifetime(expires));
      await mirrorWrite(link, key, value);
    },
    async delete(key) {
      // Deleting a missing key is an error here, and only a second look tells it from other errors.
      await store.delete(key).catch(async (error) => {
        if (await store.get(key)) throw error;
      });
      await mirrorWrite(link, key);
    },
    async list(prefix, cursor) {
      const page = await store.list({ limit: PAGE_SIZE, ...(prefix && { prefix }), ...(cursor && { cursor }) });
      return { keys: page.list, cursor: page.cursor || undefined };
    },
    get native() {
      // A link cannot be read-only.
      if (access === "read") throw readOnlyError("cache", name);
      return store;
    },
  };
}

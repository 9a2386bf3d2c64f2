import type { CacheDriver } from "../../../src/runtime/caches/driver.ts";
import type { DriverContext } from "../../../src/runtime/host.ts";
import { readOnlyError } from "../../../src/runtime/store-access.ts";
import { nativeBinding } from "./native-binding.ts";
import type { KvNamespace } from "./platform.ts";
import { atWriteRate } from "./write-rate.ts";

const SHORTEST_TTL = 60;
/** KV holds a time of expiry in 32 bits. What must live longer is kept for ever. */
const LAST_EXPIRY = 2e12;

export function kvCache(context: DriverContext): CacheDriver {
  const namespace = nativeBinding<KvNamespace>(context);
  return {
    async get(key) {
      const value = await namespace.get(key, "arrayBuffer");
      return value ? new Uint8Array(value) : undefined;
    },
    set: (key, value, expires = LAST_EXPIRY) =>
      atWriteRate(() =>
        namespace.put(key, value, {
          expirationTtl:
            expires < LAST_EXPIRY ? Math.max(SHORTEST_TTL, Math.ceil((expires - Date.now()) / 1000)) : undefined,
        }),
      ),
    delete: (key) => atWriteRate(() => namespace.delete(key)),
    async list(prefix, cursor) {
      const page = await namespace.list({ prefix, cursor });
      return { keys: page.keys.map(({ name }) => name), cursor: page.cursor };
    },
    get native() {
      if (context.access === "read") throw readOnlyError("cache", context.name);
      return namespace;
    },
  };
}

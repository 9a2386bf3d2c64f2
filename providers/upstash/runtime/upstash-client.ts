import { Redis } from "@upstash/redis/cloudflare";
import type { CacheDriver } from "../../../src/runtime/caches/driver.ts";
import type { DriverContext } from "../../../src/runtime/host.ts";
import { addressOf, type UpstashSettings, upstashCache } from "./upstash-cache.ts";

/** The driver with Upstash's own client, in the build that needs nothing but `fetch`. It adds 18 KiB, gzipped. */
export function upstashCacheWithClient(context: DriverContext<UpstashSettings>): CacheDriver {
  const { name, access, settings } = context;
  const { origin, token } = addressOf(settings);
  let client: Redis | undefined;
  return {
    ...upstashCache(context),
    get native() {
      if (access === "read" && !settings.token) {
        throw new Error(`The token of "${name}" may be able to write. Give this service "write" on it, or drop "raw".`);
      }
      // Automatic pipelining would make one request wait on another's I/O, which Workers forbid.
      client ??= new Redis({ url: origin, token, enableTelemetry: false, enableAutoPipelining: false });
      return client;
    },
  };
}

import { driverContext } from "../current-host.ts";
import type { Bound, StoreSpec } from "../host.ts";
import { Cache, type CacheBacking } from "./cache.ts";
import type { CacheDriver } from "./driver.ts";
import { families, opened } from "./registry.ts";

export function cacheStore(spec: StoreSpec<CacheDriver>): Bound {
  const { name } = spec;
  const make = (): CacheDriver => spec.driver(driverContext(spec));
  let made: CacheDriver | undefined;
  const backing: CacheBacking = {
    readOnly: spec.access === "read",
    ttl: spec.options?.ttl as number | undefined,
    driver: () => (made ??= make()),
  };
  const cache = new Cache(name, backing);
  families.set(name, { backing, make });
  if (!name.endsWith("*")) opened.set(name, cache);
  return { name, value: () => (spec.raw ? backing.driver().native : cache), close: async () => made?.close?.() };
}

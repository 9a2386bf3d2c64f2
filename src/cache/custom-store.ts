import type { Cache as StandardCache } from "../runtime/caches/cache.ts";
import type { CacheDriver } from "../runtime/caches/driver.ts";
import { families, opened } from "../runtime/caches/registry.ts";
import { cacheStore } from "../runtime/caches/store.ts";
import type { BindingSettings, Bound, StoreSpec } from "../runtime/host.ts";
import { readOnlyError } from "../runtime/store-access.ts";
import { type Cache, type CacheConstructor, emptyCache } from "./cache.ts";

type CacheClass = CacheConstructor<Cache, BindingSettings>;

function readOnly(cache: Cache, name: string): Cache {
  const refuse = (): Promise<never> => Promise.reject(readOnlyError("cache", name));
  return {
    match: (...query) => cache.match(...query),
    matchAll: (...query) => cache.matchAll(...query),
    keys: (...query) => cache.keys(...query),
    put: refuse,
    add: refuse,
    addAll: refuse,
    delete: refuse,
    clear: refuse,
    dispose: () => cache.dispose?.(),
  };
}

function classStore({ name, access, options }: StoreSpec<CacheDriver>, Class: CacheClass): Bound {
  const instances = new Map<string, Cache>();
  function open(cacheName: string): Cache {
    let cache = instances.get(cacheName);
    if (!cache) {
      cache = new Class(cacheName, { ...options });
      if (access === "read") cache = readOnly(cache, cacheName);
      instances.set(cacheName, cache);
    }
    return cache;
  }
  families.set(name, {
    open: (each) => open(each) as unknown as StandardCache,
    empty: (each) => emptyCache(open(each)),
  });
  if (!name.endsWith("*")) opened.set(name, undefined);
  return {
    name,
    value: () => open(name),
    close: async () => void (await Promise.all([...instances.values()].map((cache) => cache.dispose?.()))),
  };
}

/** Binds the export that a cache's `module` names: a driver's factory, or a class that is itself a cache. */
export function customCacheStore(spec: StoreSpec<CacheDriver>): Bound {
  if (typeof spec.driver !== "function") {
    throw new TypeError(`The module of the cache "${spec.name}" must export a driver's factory or a Cache subclass.`);
  }
  // A function has a prototype too, but only a class's is fixed.
  const isClass = Object.getOwnPropertyDescriptor(spec.driver, "prototype")?.writable === false;
  return isClass || spec.driver.prototype?.match
    ? classStore(spec, spec.driver as unknown as CacheClass)
    : cacheStore(spec);
}

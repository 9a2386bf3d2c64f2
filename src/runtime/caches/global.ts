import { unusedError } from "../store-access.ts";
import type { Cache } from "./cache.ts";
import { type CacheFamily, families, opened } from "./registry.ts";

/** The exact key wins, then the longest wildcard, then the undeclared caches. */
function familyOf(name: string): CacheFamily {
  if (name === undefined) throw new TypeError("A cache needs a name.");
  let key = name || "*";
  for (let length = name.length; length >= -1 && !families.has(key); length--) {
    key = length < 0 ? "" : `${name.slice(0, length)}*`;
  }
  const family = families.get(key);
  if (!family) throw unusedError("cache", name);
  return family;
}

function cacheNamed(name: string): Cache {
  return opened.get(name) ?? familyOf(name).open(name);
}

/** The Service Worker standard's `CacheStorage`. */
export const caches = {
  async open(name: string): Promise<Cache> {
    const cache = cacheNamed(name);
    opened.set(name, cache);
    return cache;
  },

  async has(name: string): Promise<boolean> {
    return opened.has(name) || !!(await familyOf(name).stored?.())?.includes(name);
  },

  async delete(name: string): Promise<boolean> {
    const existed = await caches.has(name);
    await familyOf(name).remove?.(name);
    opened.delete(name);
    return existed;
  },

  async keys(): Promise<string[]> {
    const stored = await Promise.all([...families.values()].map((family) => family?.stored?.() ?? []));
    return [...new Set([...stored.flat().filter((name) => !opened.has(name)), ...opened.keys()])];
  },

  async match(request: RequestInfo | URL, options?: MultiCacheQueryOptions): Promise<Response | undefined> {
    for (const name of options?.cacheName === undefined ? await caches.keys() : [options.cacheName]) {
      const response = await cacheNamed(name).match(request, options);
      if (response) return response;
    }
    return undefined;
  },
};

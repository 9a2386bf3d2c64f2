import type { PutOptions } from "../runtime/caches/cache.ts";
import { fetchAll, toResponse } from "../runtime/caches/entry.ts";
import { type CacheKey, toRequest } from "./request-key.ts";

export interface CacheQueryOptions {
  ignoreSearch?: boolean;
  ignoreMethod?: boolean;
  ignoreVary?: boolean;
  /** Only for `CacheStorage`'s `match`. */
  cacheName?: string;
}

export type CacheConstructor<Instance extends Cache = Cache, Options = never> = new (
  name: string,
  options: Options,
) => Instance;

/** The base of a cache of your own. Write four methods, and the rest of the standard's `Cache` follows. */
export abstract class Cache {
  abstract match(request: CacheKey, options?: CacheQueryOptions): Promise<Response | undefined>;
  abstract put(request: CacheKey, response: Response, options?: PutOptions): Promise<void>;
  abstract delete(request: CacheKey, options?: CacheQueryOptions): Promise<boolean>;
  abstract keys(request?: CacheKey, options?: CacheQueryOptions): Promise<readonly Request[]>;

  /** Releases connections, if there are any. */
  dispose?(): void | Promise<void>;

  async matchAll(request?: CacheKey, options?: CacheQueryOptions): Promise<readonly Response[]> {
    const responses = await Promise.all((await this.keys(request, options)).map((key) => this.match(key)));
    return responses.filter((response) => response !== undefined);
  }

  add(request: CacheKey): Promise<void> {
    return this.addAll([request]);
  }

  /** Stores nothing unless every fetch succeeds. */
  async addAll(requests: Iterable<CacheKey>): Promise<void> {
    for (const [key, stored] of await fetchAll(requests)) await this.put(toRequest(key), toResponse(stored));
  }

  /** Deletes every entry. */
  clear(): Promise<void> {
    return deleteEntries(this);
  }
}

export async function deleteEntries(cache: Pick<Cache, "keys" | "delete">): Promise<void> {
  for (const key of await cache.keys()) await cache.delete(key);
}

/** Also for a cache that has the standard's methods alone. */
export function emptyCache(cache: Cache): Promise<void> {
  return cache.clear ? cache.clear() : deleteEntries(cache);
}

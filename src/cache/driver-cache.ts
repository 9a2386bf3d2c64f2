import { type PutOptions, Cache as StandardCache } from "../runtime/caches/cache.ts";
import type { CacheDriver } from "../runtime/caches/driver.ts";
import { eachKey, keyOf } from "../runtime/caches/layout.ts";
import { Cache, type CacheQueryOptions } from "./cache.ts";
import type { CacheKey } from "./request-key.ts";

export interface DriverCacheOptions {
  driver: CacheDriver;
  /** Seconds that an entry lives when its response does not say. */
  ttl?: number;
}

/** The whole standard, with `Vary` and expiry, over bytes by key. Caches with different names may share a driver. */
export class DriverCache extends Cache {
  readonly #name: string;
  readonly #driver: CacheDriver;
  readonly #cache: StandardCache;

  constructor(name: string, { driver, ttl }: DriverCacheOptions) {
    super();
    this.#name = name;
    this.#driver = driver;
    this.#cache = new StandardCache(name, { driver: () => driver, ttl });
  }

  match(request: CacheKey, options?: CacheQueryOptions): Promise<Response | undefined> {
    return this.#cache.match(request, options);
  }

  override matchAll(request?: CacheKey, options?: CacheQueryOptions): Promise<Response[]> {
    return this.#cache.matchAll(request, options);
  }

  put(request: CacheKey, response: Response, options?: PutOptions): Promise<void> {
    return this.#cache.put(request, response, options);
  }

  delete(request: CacheKey, options?: CacheQueryOptions): Promise<boolean> {
    return this.#cache.delete(request, options);
  }

  keys(request?: CacheKey, options?: CacheQueryOptions): Promise<Request[]> {
    return this.#cache.keys(request, options);
  }

  override async clear(): Promise<void> {
    await eachKey(this.#driver, await keyOf(this.#driver, [this.#name]), (key) => this.#driver.delete(key));
  }
}

import { Cache, unsupported } from "./cache.ts";
import type { CacheOptions } from "./exchange.ts";
import type { KVStorage } from "./kv-backend.ts";

const NO_LISTING = "A key-value store cannot be listed. Open the cache by name, and purge by URL or by tag.";

/** Named caches over one key-value store. */
export class CacheStorage {
  readonly #storage: KVStorage;
  readonly #options: CacheOptions | undefined;
  readonly #opened = new Map<string, Cache>();

  constructor(storage: KVStorage, options?: CacheOptions) {
    if (!storage) throw new TypeError("Storage backend is required. Pass an object with get, set and delete.");
    this.#storage = storage;
    this.#options = options;
  }

  async open(name: string): Promise<Cache> {
    const cache = this.#opened.get(name) ?? new Cache(this.#storage, { ...this.#options, name });
    this.#opened.set(name, cache);
    return cache;
  }

  async has(_name: string): Promise<boolean> {
    throw unsupported("CacheStorage.has()", NO_LISTING);
  }

  async keys(): Promise<string[]> {
    throw unsupported("CacheStorage.keys()", NO_LISTING);
  }

  async delete(_name: string): Promise<boolean> {
    throw unsupported("CacheStorage.delete()", NO_LISTING);
  }

  async match(_request: RequestInfo | URL, _options?: MultiCacheQueryOptions): Promise<Response | undefined> {
    throw unsupported("CacheStorage.match()", NO_LISTING);
  }
}

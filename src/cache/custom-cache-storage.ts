import { toQuery } from "../runtime/caches/entry.ts";
import { type Cache, type CacheQueryOptions, emptyCache } from "./cache.ts";
import { type Call, type MessageTarget, OPERATIONS, operationOf, type Reply } from "./messages.ts";
import type { CacheKey } from "./request-key.ts";

export type CacheFactory = (name: string) => Cache | Promise<Cache>;

function toName(name: string): string {
  if (name === undefined) throw new TypeError("A cache needs a name.");
  return String(name);
}

/**
 * The standard's `CacheStorage`, over caches that a factory makes. It knows the caches that were opened through it.
 *
 * @example
 * const caches = new CustomCacheStorage((name) => new MemoryCache(name, { maxEntries: 1000 }));
 */
export class CustomCacheStorage {
  readonly #factory: CacheFactory;
  /** Promises, so that opens which overlap get one cache. */
  readonly #caches = new Map<string, Promise<Cache>>();

  constructor(factory: CacheFactory) {
    this.#factory = factory;
  }

  async open(given: string): Promise<Cache> {
    const name = toName(given);
    const cache = this.#caches.get(name) ?? Promise.resolve(this.#factory(name));
    this.#caches.set(name, cache);
    return cache.catch((error: unknown) => {
      if (this.#caches.get(name) === cache) this.#caches.delete(name);
      throw error;
    });
  }

  async has(name: string): Promise<boolean> {
    return this.#caches.has(toName(name));
  }

  async keys(): Promise<string[]> {
    return [...this.#caches.keys()];
  }

  /** Empties the cache too, since its entries may be kept outside it. */
  async delete(given: string): Promise<boolean> {
    const name = toName(given);
    const opening = this.#caches.get(name);
    if (!opening) return false;
    this.#caches.delete(name);
    const cache = await opening;
    await emptyCache(cache);
    await cache.dispose?.();
    return true;
  }

  async match(request: CacheKey, options?: CacheQueryOptions): Promise<Response | undefined> {
    // Refuses a missing key even when there is no cache to ask.
    toQuery(request);
    for (const [name, cache] of [...this.#caches]) {
      if (options?.cacheName !== undefined && options.cacheName !== name) continue;
      const response = await (await cache).match(request, options);
      if (response) return response;
    }
    return undefined;
  }

  /** Forgets every cache and releases its connections. Entries that are kept outside this process stay. */
  async dispose(): Promise<void> {
    const caches = [...this.#caches.values()];
    this.#caches.clear();
    await Promise.all(caches.map(async (cache) => (await cache).dispose?.()));
  }

  /** Answers a `PostMessageCache` in `worker`. Any other message is ignored. */
  async handleMessage(worker: MessageTarget, message: unknown): Promise<void> {
    const operation = operationOf(message);
    if (!operation) return;
    const call = message as Call;
    const { requestID } = call;
    try {
      const result = await OPERATIONS[operation](await this.open(call.cacheName), call);
      worker.postMessage({ type: "cache:response", requestID, result } satisfies Reply);
    } catch (thrown) {
      const { name, message: error } = thrown instanceof Error ? thrown : new Error(String(thrown));
      worker.postMessage({ type: "cache:error", requestID, name, error } satisfies Reply);
    }
  }
}

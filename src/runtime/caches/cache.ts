import { OWN_REQUEST } from "../own-request.ts";
import { readOnlyError } from "../store-access.ts";
import type { CacheDriver } from "./driver.ts";
import { fetchAll, pathUrl, type Stored, splitUrl, suits, toQuery, toResponse, toStored, variantOf } from "./entry.ts";
import { decode, eachKey, keyOf, NEVER, nextOrder, type Slot, writeSlot } from "./layout.ts";

export interface CacheBacking {
  driver(): CacheDriver;
  readOnly?: boolean;
  /** Seconds, for a response that states no lifetime. */
  ttl?: number;
  beforePut?(): Promise<void>;
}

export interface PutOptions {
  /** Seconds to keep the entry, whatever its headers say. */
  ttl?: number;
}

type Key = RequestInfo | URL;
type Found = [key: string, slot: Stored];

function isLive(slot: Slot): slot is Stored {
  return (slot.entry?.expires ?? 0) > Date.now();
}

/** The Service Worker standard's `Cache`, over any driver. */
export class Cache {
  #name: string;
  #backing: CacheBacking;

  constructor(name: string, backing: CacheBacking) {
    this.#name = name;
    this.#backing = backing;
    // As a computed method name, this would keep the class in a bundle that does not use it.
    Reflect.set(this, Symbol.for("waybill.bodyReader"), this.#bodyReader);
  }

  async match(request: Key, options?: CacheQueryOptions): Promise<Response | undefined> {
    const [first] = await this.#find(toQuery(request) as Request, options);
    return first && toResponse(first[1]);
  }

  /** For the HTTP cache's hits: a way to read the body under a normalised URL with no promise and no copy. */
  #bodyReader(url: string): (() => Uint8Array | undefined) | undefined {
    const driver = this.#backing.driver();
    if (!driver.inProcess) return undefined;
    const key = keyOf(driver, [this.#name, ...splitUrl(url)]) as string;
    return () => {
      const bytes = driver.get(key);
      const slot = decode(driver, bytes instanceof Uint8Array ? bytes : undefined);
      return isLive(slot) ? slot.body : undefined;
    };
  }

  async matchAll(request?: Key, options?: CacheQueryOptions): Promise<Response[]> {
    return (await this.#find(request, options)).map(([, slot]) => toResponse(slot));
  }

  async keys(request?: Key, options?: CacheQueryOptions): Promise<Request[]> {
    const found = await this.#find(request, options, true);
    return found.map(([, { entry }]) => new Request(entry.url, { headers: entry.requestHeaders }));
  }

  add(request: Key): Promise<void> {
    return this.addAll([request]);
  }

  /** Stores nothing unless every fetch succeeds. */
  async addAll(requests: Iterable<Key>): Promise<void> {
    this.#writable();
    for (const [key, stored] of await fetchAll(requests, this.#backing.ttl)) {
      // The order is that of the list, not that in which the answers came.
      stored.entry.order = nextOrder();
      await this.#store(stored, toQuery(key).headers);
    }
  }

  async put(request: Key, response: Response, options?: PutOptions): Promise<void> {
    this.#writable();
    if (Number.isNaN(Number(options?.ttl ?? 0))) throw new TypeError("A ttl is a number of seconds.");
    const query = toQuery(request);
    await this.#store(await toStored(query, response, options?.ttl, this.#backing.ttl), query.headers);
  }

  async delete(request: Key, options?: CacheQueryOptions): Promise<boolean> {
    const driver = this.#writable();
    const found = await this.#find(toQuery(request) as Request, options, true);
    for (const [key, { varies }] of found) await writeSlot(driver, key, { varies });
    return found.length > 0;
  }

  #writable(): CacheDriver {
    if (this.#backing.readOnly) throw readOnlyError("cache", this.#name);
    return this.#backing.driver();
  }

  async #store(stored: Stored, headers: Headers | undefined): Promise<void> {
    await this.#backing.beforePut?.();
    const driver = this.#backing.driver();
    const { url, vary, expires } = stored.entry;
    const key = await keyOf(driver, [this.#name, ...splitUrl(url)]);
    const slot = decode(driver, await driver.get(key));
    const now = Date.now();
    const variantKey = (list: string): string | Promise<string> => keyOf(driver, [variantOf(list, headers)], key);
    const varies = new Map(slot.varies?.filter(([, until]) => until > now));
    for (const [list] of varies) if (list !== vary) await driver.delete(await variantKey(list));
    if (!vary) return writeSlot(driver, key, { ...stored, varies: varies.size ? [...varies] : undefined });

    await writeSlot(driver, await variantKey(vary), stored);
    const outlives = expires > (varies.get(vary) ?? 0);
    // Twice the lifetime, so that most puts leave the URL's own key alone: Workers KV allows it one write a second.
    if (outlives) varies.set(vary, Math.min(NEVER, 2 * expires - now));
    if (outlives || slot.entry) await writeSlot(driver, key, { varies: [...varies] });
  }

  /** The entries that suit the request, oldest first. */
  async #find(request: Key | undefined, options?: CacheQueryOptions, dropBodies?: boolean): Promise<Found[]> {
    const driver = this.#backing.driver();
    const query = request === undefined ? undefined : toQuery(request);
    const { ignoreMethod, ignoreSearch, ignoreVary } = options ?? {};
    if (query && query.method !== "GET" && !ignoreMethod) return [];

    const found = new Map<string, Stored>();
    const search = async (url?: string, pathsOnly?: boolean): Promise<void> => {
      const read = async (key: string): Promise<Slot> => {
        const slot = decode(driver, await driver.get(key));
        if (!isLive(slot) || (pathsOnly && !slot.entry.isPath)) return slot;
        if (!query || ignoreVary || !slot.entry.vary || suits(slot.entry, query.headers)) {
          found.set(key, dropBodies ? { ...slot, body: undefined } : slot);
        }
        return slot;
      };
      const key = await keyOf(driver, [this.#name, ...(url ? splitUrl(url).slice(0, ignoreSearch ? 1 : 2) : [])]);
      if (!query || ignoreSearch) return eachKey(driver, key, read);
      const { varies } = await read(key);
      if (varies && ignoreVary) return eachKey(driver, key, (variant) => variant === key || read(variant));
      for (const [list] of varies ?? []) await read(await keyOf(driver, [variantOf(list, query.headers)], key));
    };
    await search(query?.url);
    // Only the request itself proves that its origin is this service's: anyone can choose a Host header.
    if (query?.[OWN_REQUEST] && (dropBodies || !found.size)) await search(pathUrl(query.url), true);
    return [...found].sort(([, a], [, b]) => a.entry.order - b.entry.order);
  }
}

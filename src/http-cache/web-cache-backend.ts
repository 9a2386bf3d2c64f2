import type { Backend, Slot } from "./backend.ts";
import { concatenate } from "./capture.ts";
import type { Bytes } from "./entry.ts";

/** A cache in this process may offer this method, for reading a stored body with no promise and no copy. */
const BODY_READER = Symbol.for("waybill.bodyReader");
const MOST_READERS = 1000;
const NEWLINE = 10;

type BodyReader = () => Bytes | undefined;

/** The Service Worker standard's `Cache`: one of Waybill's, or a platform's own. */
export interface WebCache {
  match(url: string): Promise<Response | undefined>;
  put(url: string, response: Response, options?: { ttl: number }): Promise<void>;
  delete(url: string): Promise<boolean>;
  [BODY_READER]?(url: string): BodyReader | undefined;
}

const urlOf = (key: string): string => `https://http-cache.invalid/v1/${encodeURIComponent(key)}`;

function encode({ entry, ...rest }: Slot): Bytes {
  const line = JSON.stringify({ ...rest, entry: entry && { ...entry, body: undefined } });
  return concatenate([new TextEncoder().encode(`${line}\n`), ...(entry ? [entry.body] : [])]);
}

function decode(bytes: Bytes): Slot {
  const end = bytes.indexOf(NEWLINE);
  const slot: Slot = JSON.parse(new TextDecoder().decode(bytes.subarray(0, end)));
  if (slot.entry) slot.entry.body = bytes.subarray(end + 1);
  return slot;
}

/**
 * Each slot is the body of a response of our own making: a line of JSON, then the entry's body. The cache never sees
 * the origin's headers, so its own ideas about `Vary` and expiry play no part.
 */
export function webCacheBackend(open: () => WebCache | Promise<WebCache>): Backend {
  const decoded = new WeakMap<Bytes, Slot>();
  // Working out where a key is kept costs more than the read, so it is done once for the keys in use.
  const readers = new Map<string, BodyReader>();
  let readersFor: unknown;

  function readerOf(key: string): BodyReader | undefined {
    const cache = open() as WebCache;
    if (cache !== readersFor || readers.size > MOST_READERS) readers.clear();
    readersFor = cache;
    const known = readers.get(key);
    if (known) return known;
    const reader = cache[BODY_READER]?.(urlOf(key));
    if (reader) readers.set(key, reader);
    return reader;
  }

  return {
    async get(key) {
      const response = await (await open()).match(urlOf(key));
      return response && decode(new Uint8Array(await response.arrayBuffer()));
    },
    async set(key, slot, ttl) {
      const response = new Response(encode(slot), { headers: { "cache-control": `max-age=${ttl}` } });
      await (await open()).put(urlOf(key), response, { ttl });
    },
    delete: async (key) => (await open()).delete(urlOf(key)),
    peek(key) {
      const bytes = readerOf(key)?.();
      if (!bytes) return undefined;
      return decoded.get(bytes) ?? decoded.set(bytes, decode(bytes)).get(bytes);
    },
  };
}

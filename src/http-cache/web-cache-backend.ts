import type { Backend, Slot } from "./backend.ts";
import { concatenate } from "./capture.ts";
import type { Bytes } from "./entry.ts";

/** A cache in this process may offer this method, which gives a stored body with no promise and no copy. */
const PEEK = Symbol.for("waybill.peekBody");
const NEWLINE = 10;

/** The Service Worker standard's `Cache`: one of Waybill's, or a platform's own. */
export interface WebCache {
  match(url: string): Promise<Response | undefined>;
  put(url: string, response: Response, options?: { ttl: number }): Promise<void>;
  delete(url: string): Promise<boolean>;
  [PEEK]?(url: string): Bytes | undefined;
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
      const bytes = (open() as WebCache)[PEEK]?.(urlOf(key));
      if (bytes && !decoded.has(bytes)) decoded.set(bytes, decode(bytes));
      return bytes && decoded.get(bytes);
    },
  };
}

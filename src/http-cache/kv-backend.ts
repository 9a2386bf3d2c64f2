import type { Backend, Slot } from "./backend.ts";
import type { Bytes, Entry } from "./entry.ts";
import { hash } from "./hash.ts";

/** Any key-value store. Values survive `JSON.stringify`, and `ttl` is whole seconds, given in milliseconds. */
export interface KVStorage {
  get(key: string): Promise<unknown> | unknown;
  set(key: string, value: unknown, ttl?: number): Promise<unknown> | unknown;
  delete(key: string): Promise<unknown> | unknown;
}

type Value = Omit<Slot, "entry"> & { version: 1; entry?: Omit<Entry, "body"> & { body: string } };

/** Memcached's limit, the lowest among common stores. */
const LONGEST_KEY = 250;
const ARGUMENTS_PER_CALL = 8192;

function toBase64(bytes: Bytes): string {
  let text = "";
  for (let start = 0; start < bytes.length; start += ARGUMENTS_PER_CALL) {
    text += String.fromCharCode(...bytes.subarray(start, start + ARGUMENTS_PER_CALL));
  }
  return btoa(text);
}

function fromBase64(base64: string): Bytes {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let index = 0; index < text.length; index++) bytes[index] = text.charCodeAt(index);
  return bytes;
}

export function kvBackend(storage: KVStorage, cacheName: string): Backend {
  const prefix = `v1/${encodeURIComponent(cacheName)}/`;
  // A store in memory gives back the same object each time, which then is decoded once.
  const decoded = new WeakMap<Value, Slot>();
  const keyOf = async (key: string): Promise<string> =>
    prefix.length + key.length > LONGEST_KEY ? `v1/${await hash(prefix + key)}` : prefix + key;
  return {
    async get(key) {
      const value = (await storage.get(await keyOf(key))) as Value | null | undefined;
      if (value?.version !== 1) return undefined;
      const { entry } = value;
      if (!decoded.has(value))
        decoded.set(value, { ...value, entry: entry && { ...entry, body: fromBase64(entry.body) } });
      return decoded.get(value);
    },
    async set(key, { entry, ...rest }, seconds) {
      const value: Value = { version: 1, ...rest, ...(entry && { entry: { ...entry, body: toBase64(entry.body) } }) };
      await storage.set(await keyOf(key), value, seconds * 1000);
    },
    delete: async (key) => storage.delete(await keyOf(key)),
  };
}

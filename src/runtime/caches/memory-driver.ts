import type { DriverContext } from "../host.ts";
import type { CacheDriver } from "./driver.ts";

const DEFAULT_MAX_BYTES = 67_108_864;

/** Drops the least recently used values once it is past `maxEntries` or `maxBytes`. */
export function memoryCache({ settings }: Pick<DriverContext, "settings">): CacheDriver {
  const { maxEntries = Infinity, maxBytes = DEFAULT_MAX_BYTES } = settings as Record<string, number>;
  // A Map keeps insertion order, so its first key is the least recently used.
  const values = new Map<string, Uint8Array>();
  let bytes = 0;
  let newest: string | undefined;

  function remove(key: string): void {
    const value = values.get(key);
    if (value) bytes -= key.length + value.length;
    values.delete(key);
  }

  return {
    inProcess: true,
    get(key) {
      const value = values.get(key);
      if (value && key !== newest) {
        values.delete(key);
        values.set(key, value);
        newest = key;
      }
      return value;
    },
    set(key, value) {
      remove(key);
      // A value that can never fit must not push the others out.
      if (key.length + value.length > maxBytes) return;
      values.set(key, value);
      newest = key;
      bytes += key.length + value.length;
      for (const oldest of values.keys()) {
        if (values.size <= maxEntries && bytes <= maxBytes) break;
        remove(oldest);
      }
    },
    delete: remove,
    list: (prefix) => ({ keys: [...values.keys()].filter((key) => key.startsWith(prefix)) }),
  };
}

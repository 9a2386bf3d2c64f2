import { memoryCache } from "../runtime/caches/memory-driver.ts";
import { DriverCache } from "./driver-cache.ts";

export interface MemoryCacheOptions {
  maxEntries?: number;
  /** Default: 64 MiB. */
  maxBytes?: number;
  /** Seconds that an entry lives when its response does not say. */
  ttl?: number;
}

/** Drops the least recently used entries past its limits. Each instance has entries of its own. */
export class MemoryCache extends DriverCache {
  constructor(name = "", { maxEntries, maxBytes, ttl }: MemoryCacheOptions = {}) {
    for (const [option, value] of Object.entries({ maxEntries, maxBytes, ttl })) {
      if (value !== undefined && !(value > 0)) throw new TypeError(`${option} must be a number above 0, not ${value}.`);
    }
    super(name, { driver: memoryCache({ settings: { maxEntries, maxBytes } }), ttl });
  }
}

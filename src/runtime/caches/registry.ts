import type { Cache, CacheBacking } from "./cache.ts";
import type { CacheDriver } from "./driver.ts";

export interface DrivenFamily {
  /** The backend that they share. Undeclared caches have none. */
  backing?: CacheBacking;
  /** A driver for one cache alone. */
  make(name: string): CacheDriver;
  open?: undefined;
  empty?: undefined;
}

/** The app's own class is the cache. */
interface ClassFamily {
  backing?: undefined;
  open(name: string): Cache;
  empty(name: string): Promise<void>;
}

/** The caches of one manifest key: one cache, or all those that fit a wildcard. */
export type CacheFamily = DrivenFamily | ClassFamily;

/** By manifest key, with `null` for one that this service does not use. Undeclared caches are under "". */
export const families = /* @__PURE__ */ new Map<string, CacheFamily | null>();

/** The caches that exist as far as this instance knows, oldest first. One may not be constructed yet. */
export const opened = /* @__PURE__ */ new Map<string, Cache | undefined>();

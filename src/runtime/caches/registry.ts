import type { Cache } from "./cache.ts";

/** The caches of one manifest key: one cache, or all those that fit a wildcard. */
export interface CacheFamily {
  open(name: string): Cache;
  /** The caches that the backend knows of, oldest first. */
  stored?(): Promise<string[]>;
  remove?(name: string): Promise<void>;
}

/** By manifest key, with `null` for one that this service does not use. Undeclared caches are under "". */
export const families = /* @__PURE__ */ new Map<string, CacheFamily | null>();

/** The caches that exist as far as this instance knows, oldest first. */
export const opened = /* @__PURE__ */ new Map<string, Cache>();

import type { Page } from "../pages.ts";

type Eventually<T> = T | Promise<T>;

/**
 * Bytes by key. Keys are at most 200 characters of `a-z 0-9 /`, and may end in a slash. Values are never empty, and a
 * driver whose backend has small items splits them. The caller never changes a value that it gave or got.
 */
export interface CacheDriver {
  get(key: string): Eventually<Uint8Array | undefined>;
  /** `expires`, in epoch milliseconds, is when the value may be dropped. Later is fine: the caller checks it too. */
  set(key: string, value: Uint8Array, expires?: number): Eventually<void>;
  /** A missing key is not an error. */
  delete(key: string): Eventually<void>;
  /** Whole keys that start with `prefix`, in any order. */
  list(prefix: string, cursor?: string): Eventually<Page>;
  /**
   * The driver keeps the very arrays that it is given, under keys of any form, so nothing is hashed or parsed on a
   * hit. Each cache of a wildcard gets a driver of its own.
   */
  inProcess?: boolean;
  /** The backend's own client, for `raw`. With `read` access it cannot write, or reading this throws. */
  readonly native?: unknown;
  close?(): Eventually<void>;
}

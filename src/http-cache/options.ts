export interface FilterOptions {
  /** Only these names count. */
  include?: string[];
  exclude?: string[];
  /** These names count by their presence, not by their value. */
  checkPresence?: string[];
}

export type KeyRule = FilterOptions | boolean;

/** What a response is stored under. The three parts of the URL are on by default. */
export interface KeyRules {
  host?: KeyRule;
  pathname?: KeyRule;
  search?: KeyRule;
  cookie?: KeyRule;
  device?: KeyRule;
  header?: KeyRule;
  [customPart: string]: unknown;
}

export type KeyPartDefiners = Record<
  string,
  (request: Request, options?: unknown) => Promise<string> | string | undefined
>;

export interface RequestOptions {
  /** Directives to add to a 2xx response that lacks them. */
  cacheControlOverride?: string;
  /** Names to add to a 2xx response's `Vary`. */
  varyOverride?: string;
  cacheKeyRules?: KeyRules;
  /** Default: true. */
  ignoreRequestCacheControl?: boolean;
  ignoreVary?: boolean;
  /** Allows stale answers even where the origin sent `s-maxage`. */
  staleWithSMaxage?: boolean;
  /** `false` turns all stale answers off. */
  serveStale?: boolean;
  /** Counts a response whose `Age` is malformed or repeated as stale, instead of making the best of it. */
  strictAge?: boolean;
  /** The largest body to store. Default: 8 MiB. */
  maxBodyBytes?: number;
  /** Seconds to keep a stale entry, so that it can be revalidated. Default: 3600. */
  keepStale?: number;
  waitUntil?(work: Promise<unknown>): void;
  event?: { waitUntil(work: Promise<unknown>): void };
}

export const DEFAULT_MAX_BODY_BYTES = 8_388_608;
export const DEFAULT_KEEP_STALE = 3600;

export function checkOptions(options: RequestOptions): void {
  for (const name of ["maxBodyBytes", "keepStale"] as const) {
    const value = options[name] ?? 0;
    if (typeof value !== "number" || !(value >= 0)) throw new TypeError(`${name} must be a number, 0 or more.`);
  }
}

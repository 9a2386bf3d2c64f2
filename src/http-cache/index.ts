// `waybill/http-cache`. The names that start with SharedCache are those of @web-widget/shared-cache.
export { CACHE_STATUS_HEADERS_NAME, type CacheStatus, type CacheStatus as SharedCacheStatus } from "./answers.ts";
export { Cache } from "./cache.ts";
export { CacheStorage } from "./cache-storage.ts";
export {
  type CachedFetch,
  type CachedFetch as SharedCacheFetch,
  type CachedRequestInit,
  createFetch,
  defaultFetch as fetch,
  type FetchOptions,
} from "./create-fetch.ts";
export type { CacheOptions, CacheOptions as SharedCacheOptions } from "./exchange.ts";
export { createCacheKeyGenerator, DEFAULT_CACHE_KEY_RULES } from "./key.ts";
export { CANNOT_INCLUDE_HEADERS, cookie, device, filter, header, host, pathname, search, vary } from "./key-parts.ts";
export type { KVStorage } from "./kv-backend.ts";
export {
  createLogger,
  createSharedCacheLogger,
  type LogContext,
  type LogContext as SharedCacheLogContext,
  type Logger,
  LogLevel,
  StructuredLogger,
  StructuredLogger as SharedCacheLogger,
} from "./logger.ts";
export type {
  FilterOptions,
  KeyPartDefiners,
  KeyPartDefiners as SharedCacheKeyPartDefiners,
  KeyRules,
  KeyRules as SharedCacheKeyRules,
  RequestOptions,
  RequestOptions as SharedCacheRequestInitProperties,
} from "./options.ts";
export type { PurgeTargets } from "./purge.ts";
export { purge } from "./service-cache.ts";

export type SharedCacheQueryOptions = CacheQueryOptions;

export const HIT = "HIT";
export const MISS = "MISS";
export const EXPIRED = "EXPIRED";
export const STALE = "STALE";
export const BYPASS = "BYPASS";
export const REVALIDATED = "REVALIDATED";
export const DYNAMIC = "DYNAMIC";

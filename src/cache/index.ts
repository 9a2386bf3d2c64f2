// `waybill/cache`: the Cache API for any JavaScript runtime, with or without the rest of Waybill.
export type { PutOptions } from "../runtime/caches/cache.ts";
export type { CacheDriver } from "../runtime/caches/driver.ts";
export type { DriverContext, DriverFactory } from "../runtime/host.ts";
export { Cache, type CacheConstructor, type CacheQueryOptions } from "./cache.ts";
export { type CacheFactory, CustomCacheStorage } from "./custom-cache-storage.ts";
export { DriverCache, type DriverCacheOptions } from "./driver-cache.ts";
export { MemoryCache, type MemoryCacheOptions } from "./memory-cache.ts";
export { handleCacheResponse, PostMessageCache, type PostMessageCacheOptions } from "./post-message-cache.ts";
export { type CacheKey, generateCacheKey, toRequest } from "./request-key.ts";

// The types that handlers are written with. `waybill/globals` declares the globals.
export type { AsyncContext } from "./async-context.ts";
export type * from "./bindings.ts";
export type { Cache } from "./caches/cache.ts";
export type { CacheDriver } from "./caches/driver.ts";
export type { caches } from "./caches/global.ts";
export type { Config } from "./config.ts";
export type { Cookie, CookieSettings } from "./cookies/cookie-headers.ts";
export type { cookieStore } from "./cookies/cookie-store.ts";
export type { Database } from "./databases/database.ts";
export type { SqlDriver } from "./databases/driver.ts";
export type { databases } from "./databases/global.ts";
export type { DirectoryDriver } from "./directories/driver.ts";
export type { directories } from "./directories/global.ts";
export type { DirectoryHandle } from "./directories/handles.ts";
export type * from "./events.ts";
export type { DriverContext, DriverFactory, Target } from "./host.ts";
export type { loggers } from "./loggers.ts";

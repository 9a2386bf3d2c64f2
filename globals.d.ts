// waybill-env.d.ts imports this file. It needs "lib": ["webworker"] in the app's tsconfig.json, for the standard types.
/// <reference lib="esnext.disposable" />

/**
 * The standard's `open(name: string)` cannot be taken back, so a wrong name cannot be refused as an argument. It gives
 * this instead, which is an error to await.
 */
interface WaybillUnknownCache<Name extends string> {
  then(this: `The manifest has no cache named ${Name}`): never;
}

type WaybillOpenedCache<Name extends string> = string extends Name
  ? Promise<import("waybill/runtime").Cache>
  : [Name] extends [import("waybill/runtime").CacheName]
    ? Promise<import("waybill/runtime").Cache>
    : WaybillUnknownCache<Name>;

interface CacheStorage {
  open<Name extends import("waybill/runtime").CacheName | (string & {})>(name: Name): WaybillOpenedCache<Name>;
}

// Only a `var` is also a property of `self` and `globalThis`.
declare var directories: Omit<typeof import("waybill/runtime").directories, "open"> & {
  open(name: import("waybill/runtime").DirectoryName): Promise<import("waybill/runtime").DirectoryHandle>;
};
declare var databases: {
  get(name: import("waybill/runtime").DatabaseName): import("waybill/runtime").Database;
  open(
    name: import("waybill/runtime").DatabaseName,
    version?: number,
    onUpgrade?: Parameters<typeof import("waybill/runtime").databases.open>[2],
  ): Promise<import("waybill/runtime").Database>;
};
declare var loggers: typeof import("waybill/runtime").loggers;
declare var cookieStore: typeof import("waybill/runtime").cookieStore;
declare var AsyncContext: typeof import("waybill/runtime").AsyncContext;

interface ExtendableEvent extends Omit<import("waybill/runtime").ServiceEvent, "waitUntil"> {}

interface WorkerGlobalScopeEventMap {
  fetch: FetchEvent;
  install: ExtendableEvent;
  activate: ExtendableEvent;
  scheduled: ExtendableEvent & import("waybill/runtime").ScheduleEvent;
}

declare module "waybill:config" {
  export const config: import("waybill/runtime").Config;
}

// For "types": ["waybill/globals"] in an app's tsconfig.json, beside "lib": ["webworker"], which declares `caches`.
/// <reference lib="esnext.disposable" />

declare const directories: typeof import("waybill/runtime").directories;
declare const databases: typeof import("waybill/runtime").databases;
declare const loggers: typeof import("waybill/runtime").loggers;
declare const cookieStore: typeof import("waybill/runtime").cookieStore;
declare const AsyncContext: typeof import("waybill/runtime").AsyncContext;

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

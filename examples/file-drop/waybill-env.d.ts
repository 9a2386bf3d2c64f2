// Written by `waybill types`. It covers every stack: a binding that only some have is optional.
import "waybill/globals";
import type * as runtime from "waybill/runtime";

declare global {
  interface WaybillBindings {
    env: {
      KEEP_HOURS: string;
      MAX_MEGABYTES: string;
      SIGNING_KEY: string;
      listings: runtime.Cache;
      main: runtime.Database;
      uploads: runtime.DirectoryHandle;
    };
    services: {
      sweeper: {
        main: runtime.Database;
        uploads: runtime.DirectoryHandle;
      };
      web: {
        KEEP_HOURS: string;
        MAX_MEGABYTES: string;
        SIGNING_KEY: string;
        listings: runtime.Cache;
        main: runtime.Database;
        uploads: runtime.DirectoryHandle;
      };
    };
    caches: "listings";
    directories: "public" | "server" | "tmp" | "uploads";
    databases: "main";
  }
}

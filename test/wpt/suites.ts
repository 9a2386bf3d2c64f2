// Each suite with the backend that it runs on, and how a test's thread gets Waybill's globals.
import { AsyncLocalStorage } from "node:async_hooks";
import { join } from "node:path";
import { URLPattern as Polyfill } from "urlpattern-polyfill/urlpattern";
import { s3Directory } from "../../providers/aws/runtime/s3-directory.ts";
import { folder } from "../../providers/local/runtime/folder.ts";
import { sqliteCache } from "../../providers/local/runtime/sqlite-cache.ts";
import { setAsyncStorage } from "../../src/runtime/async-context.ts";
import { Cache } from "../../src/runtime/caches/cache.ts";
import { caches } from "../../src/runtime/caches/global.ts";
import { memoryCache } from "../../src/runtime/caches/memory-driver.ts";
import { cacheStore } from "../../src/runtime/caches/store.ts";
import { configureUndeclaredCaches } from "../../src/runtime/caches/undeclared.ts";
import { cookieLayer, cookieStore } from "../../src/runtime/cookies/cookie-store.ts";
import { setHost } from "../../src/runtime/current-host.ts";
import { directories } from "../../src/runtime/directories/global.ts";
import * as interfaces from "../../src/runtime/directories/interfaces.ts";
import { directoryStore } from "../../src/runtime/directories/store.ts";
import type { BindingSettings } from "../../src/runtime/host.ts";
import { URLPattern } from "../../src/runtime/url-pattern.ts";

export interface Place {
  /** An empty folder. */
  scratch: string;
  /** The binding of an S3 bucket. */
  bucket: BindingSettings;
  /** The test's own URL. */
  url: string;
}

interface Suite {
  /** Its folder in the checkout, under each name that it has had. */
  folders: string[];
  /** For tests that need a host name and fetch nothing. */
  origin?: string;
  /** Calls `test` with the globals that it is to see. */
  enter(place: Place, test: (globals: object) => Promise<void>): unknown;
}

function bind(store, name: string, driver, settings: BindingSettings) {
  setHost({ variables: {}, bindings: { [name]: settings } });
  store({ name, access: "write", driver });
}

function directory(driver, settings: BindingSettings) {
  bind(directoryStore, "files", driver, settings);
  return { ...interfaces, navigator: { storage: { getDirectory: () => directories.open("files") } } };
}

const CACHE_STORAGE = ["service-workers/cache-storage"];

export const SUITES: Record<string, Suite> = {
  "caches in memory": {
    folders: CACHE_STORAGE,
    enter(_place, test) {
      configureUndeclaredCaches({ withheld: [], driver: memoryCache });
      return test({ caches, Cache });
    },
  },
  "caches in SQLite": {
    folders: CACHE_STORAGE,
    enter({ scratch }, test) {
      bind(cacheStore, "*", sqliteCache, { path: join(scratch, "cache.db") });
      return test({ caches, Cache });
    },
  },
  "directories in a folder": {
    folders: ["fs"],
    enter: ({ scratch }, test) => test(directory(folder, { path: scratch })),
  },
  "directories in S3": { folders: ["fs"], enter: ({ bucket }, test) => test(directory(s3Directory, bucket)) },
  cookieStore: {
    folders: ["cookie-store", "cookiestore"],
    origin: "https://www.waybill.test",
    enter({ url }, test) {
      setAsyncStorage(new AsyncLocalStorage());
      return cookieLayer(() => test({ cookieStore }).then(() => new Response()))({ request: new Request(url) });
    },
  },
  "URLPattern of Node": { folders: ["urlpattern"], enter: (_place, test) => test({ URLPattern }) },
  "URLPattern polyfill": { folders: ["urlpattern"], enter: (_place, test) => test({ URLPattern: Polyfill }) },
};

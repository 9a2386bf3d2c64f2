import { assets, headers } from "./cases/assets.ts";
import { kv, memory, redis } from "./cases/caches.ts";
import { cron, handlers, scope, waitUntil } from "./cases/handlers.ts";
import { calls, faults, http, streaming } from "./cases/http.ts";
import { httpCache } from "./cases/http-cache.ts";
import { router } from "./cases/router.ts";
import { bundle, settings } from "./cases/settings.ts";
import { access, directories, postgres, sqlite } from "./cases/stores.ts";
import type { Feature } from "./client.ts";

/** In the order of the table of targets. */
export const features: Record<string, Feature> = {
  handlers,
  http,
  faults,
  streaming,
  waitUntil,
  cron,
  calls,
  scope,
  settings,
  bundle,
  router,
  assets,
  headers,
  kv,
  redis,
  memory,
  httpCache,
  directories,
  sqlite,
  postgres,
  access,
};

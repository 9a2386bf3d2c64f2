import { createCore, createExchange } from "../http-cache/exchange.ts";
import { createLogger, type LogContext, LogLevel } from "../http-cache/logger.ts";
import type { RequestOptions } from "../http-cache/options.ts";
import { serve } from "../http-cache/serve.ts";
import { setServiceCache } from "../http-cache/service-cache.ts";
import { webCacheBackend } from "../http-cache/web-cache-backend.ts";
import { caches } from "./caches/global.ts";
import { opened } from "./caches/registry.ts";
import { logError } from "./error-log.ts";
import type { Layer } from "./layer.ts";
import { OWN_REQUEST } from "./own-request.ts";

/** The context's URL is left out: its query may hold a token. */
function logFailure(message: string, { error, status }: LogContext): void {
  logError(`${message}:`, error ?? `the service answered ${status}`);
}

/** The manifest's `httpCache`, over the cache called `name`. */
export function httpCache(name: string, { cacheKeyRules, ...options }: RequestOptions): Layer {
  const logger = createLogger({ ...console, error: logFailure }, LogLevel.ERROR, "httpCache");
  const core = createCore(
    webCacheBackend(() => opened.get(name) ?? caches.open(name)),
    { cacheKeyRules, logger },
  );
  setServiceCache(core);
  return (next) => (ev) => {
    const origin = (request: Request): Response | Promise<Response> =>
      next(request === ev.request ? ev : { ...ev, request: Object.assign(request, { [OWN_REQUEST]: true }) });
    return serve(createExchange(core, ev.request, options, { origin, waitUntil: ev.waitUntil, gateway: true }));
  };
}

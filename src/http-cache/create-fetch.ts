import { type Cache, coreOf } from "./cache.ts";
import { parseDirectives } from "./directives.ts";
import { type Core, createExchange, rulesOf } from "./exchange.ts";
import { checkOptions, type RequestOptions } from "./options.ts";
import { type PurgeTargets, purgeFrom } from "./purge.ts";
import { serve } from "./serve.ts";
import type { WebCache } from "./web-cache-backend.ts";

export type CachedRequestInit = RequestInit & { sharedCache?: RequestOptions };

export interface CachedFetch {
  (input: RequestInfo | URL, init?: CachedRequestInit): Promise<Response>;
  /** Purges under the key rules of `defaults`. */
  purge(targets: PurgeTargets): Promise<void>;
}

export interface FetchOptions {
  /** Reaches the origin. Default: the global `fetch`, as it is when `createFetch` is called. */
  fetch?(request: Request): Response | Promise<Response>;
  defaults?: RequestOptions;
}

/** A request's `cache` mode is the program's own word, so it counts even where a client's directives do not. */
const MODE_DIRECTIVES: Record<string, string> = {
  "no-store": "no-store",
  reload: "no-cache",
  "no-cache": "no-cache",
  "force-cache": "max-stale",
  "only-if-cached": "only-if-cached, max-stale",
};

/** For each cached fetch, the global one that it found, so that replacing the global twice stacks no caches. */
const platformFetches = /* @__PURE__ */ new WeakMap<object, typeof fetch>();

async function coreFor(cache: Cache | WebCache | undefined): Promise<Core> {
  const found = cache ?? (await globalThis.caches?.open("default"));
  if (!found) throw new TypeError("Cache is required. Pass one to createFetch, or assign globalThis.caches.");
  return coreOf(found);
}

function abortable(answer: Promise<Response>, signal: AbortSignal | undefined): Promise<Response> {
  if (!signal) return answer;
  return new Promise((resolve, reject) => {
    const abort = (): void => reject(signal.reason);
    signal.addEventListener("abort", abort);
    answer.then(resolve, reject).finally(() => signal.removeEventListener("abort", abort));
  });
}

/**
 * A `fetch` that goes through a shared cache.
 *
 * @example
 * const cachedFetch = createFetch(await caches.open("api"), { defaults: { cacheControlOverride: "s-maxage=60" } });
 */
export function createFetch(cache?: Cache | WebCache, { fetch: custom, defaults }: FetchOptions = {}): CachedFetch {
  const platformFetch = platformFetches.get(globalThis.fetch) ?? globalThis.fetch;
  // A custom fetch may call the global one, which may be this very function.
  const outgoing = new WeakSet<object>();
  const origin = (request: Request): Response | Promise<Response> => {
    outgoing.add(request);
    return (custom ?? platformFetch)(request);
  };

  async function cachedFetch(input: RequestInfo | URL, init?: CachedRequestInit): Promise<Response> {
    if (outgoing.has(input as object)) return platformFetch(input, init);
    const options = { ...defaults, ...(input as CachedRequestInit).sharedCache, ...init?.sharedCache };
    checkOptions(options);
    const request = new Request(input, init?.cache ? { ...init, cache: undefined } : init);
    const core = await coreFor(cache);
    request.signal?.throwIfAborted();
    const waitUntil = (work: Promise<unknown>): void => (options.event ?? options).waitUntil?.(work);
    const exchange = createExchange(core, request, options, { origin, waitUntil });
    const mode = MODE_DIRECTIVES[init?.cache ?? request.cache];
    if (mode) exchange.wishes = parseDirectives(mode);
    const response = await abortable(Promise.resolve(serve(exchange)), request.signal);
    return response.url ? response : Object.defineProperty(response, "url", { value: request.url.replace(/#.*/, "") });
  }

  async function purge(targets: PurgeTargets): Promise<void> {
    const core = await coreFor(cache);
    return purgeFrom(core, targets, rulesOf(core, defaults ?? {}));
  }

  platformFetches.set(cachedFetch, platformFetch);
  return Object.assign(cachedFetch, { purge });
}

/** A `fetch` over the cache named "default" in `globalThis.caches`. */
export const defaultFetch: CachedFetch = /* @__PURE__ */ createFetch();

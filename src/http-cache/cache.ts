import { capture } from "./capture.ts";
import { arrivalOf, type Bytes, entryOf } from "./entry.ts";
import { type CacheOptions, type Core, createCore, createExchange, type Exchange, rulesOf } from "./exchange.ts";
import { namesIn } from "./fields.ts";
import { keysOnAuthorization } from "./key.ts";
import { type KVStorage, kvBackend } from "./kv-backend.ts";
import { DEFAULT_MAX_BODY_BYTES, type RequestOptions } from "./options.ts";
import { assess } from "./policy.ts";
import { type PurgeTargets, purgeFrom } from "./purge.ts";
import { reuseOr } from "./serve.ts";
import { completeKey, save } from "./storing.ts";
import { type WebCache, webCacheBackend } from "./web-cache-backend.ts";

type Target = (Request & { sharedCache?: RequestOptions }) | string | URL;

const cores = /* @__PURE__ */ new WeakMap<object, Core>();

/** A standard cache has one core too, so that all who use it share their flights. */
export function coreOf(cache: Cache | WebCache): Core {
  const identity = Reflect.get(cache, Symbol.for("waybill.cacheIdentity")) ?? cache;
  const core = cores.get(identity) ?? createCore(webCacheBackend(() => cache as WebCache));
  cores.set(identity, core);
  return core;
}

export function unsupported(what: string, instead: string): Error {
  return new Error(`${what} is not implemented. ${instead}`);
}

function checkQuery(options: CacheQueryOptions | undefined): void {
  if (options?.ignoreSearch) throw unsupported('The option "ignoreSearch"', "Set cacheKeyRules.search to false.");
  if (options?.ignoreVary) throw unsupported('The option "ignoreVary"', "Give it to createFetch, or call purge.");
}

function readUpTo(body: ReadableStream<Bytes>, limit: number): Promise<Bytes | undefined> {
  return new Promise((resolve) => {
    const { stream } = capture(body, limit, async (bytes) => {
      resolve(bytes);
      stream.cancel().catch(() => {});
    });
  });
}

/** The core of the standard `Cache`, with HTTP's rules: it keeps only what may be shared, and finds only what is fresh. */
export class Cache {
  /** @param storage A key-value store, or a standard cache such as `await caches.open("pages")`. */
  constructor(storage: KVStorage | WebCache, options: CacheOptions & { name?: string } = {}) {
    if (!storage) throw new TypeError("Missing storage. Pass an object with get, set and delete.");
    const backend = "match" in storage ? webCacheBackend(() => storage) : kvBackend(storage, options.name ?? "default");
    cores.set(this, createCore(backend, options));
  }

  async match(target: Target, options?: CacheQueryOptions): Promise<Response | undefined> {
    checkQuery(options);
    const exchange = this.#exchange(target);
    if (exchange.request.method !== "GET" && !options?.ignoreMethod) return undefined;
    return reuseOr(exchange, () => undefined);
  }

  /** Does nothing with a response that may not be shared. Where the platform can clone it, it stays readable. */
  async put(target: Target, response: Response): Promise<void> {
    const exchange = this.#exchange(target);
    const { core, request, header, options, rules, key, startedAt } = exchange;
    if (request.method !== "GET" || !/^https?:/.test(request.url)) {
      throw new TypeError("A cache stores only GET requests for http(s) URLs.");
    }
    if (response.status === 206 || namesIn(response.headers.get("vary")).includes("*")) {
      throw new TypeError('A cache cannot store status 206 or "Vary: *".');
    }
    if (response.bodyUsed || response.body?.locked) throw new TypeError("The response's body has already been read.");
    const arrival = arrivalOf(response, startedAt, startedAt);
    const policy = assess(header, arrival, options, keysOnAuthorization(rules));
    if (typeof policy === "string") return;
    const { body: stream, statusText } = response.clone?.() ?? response;
    await completeKey(exchange);
    const flight = core.flights.start(key, request.headers, false, startedAt);
    try {
      const body = stream ? await readUpTo(stream, options.maxBodyBytes ?? DEFAULT_MAX_BODY_BYTES) : new Uint8Array();
      const entry = body && entryOf(arrival, policy, { statusText, body }, options);
      if (entry) await save(exchange, flight, entry);
    } finally {
      core.flights.end(flight);
    }
  }

  /** Removes the one variant that suits the request. `purge` removes them all. */
  async delete(target: Target, options?: CacheQueryOptions): Promise<boolean> {
    checkQuery(options);
    const exchange = this.#exchange(target);
    const { core, request, key, header } = exchange;
    if (request.method !== "GET" && !options?.ignoreMethod) return false;
    await completeKey(exchange);
    const wasOnItsWay = core.flights.find(key, "", header) !== undefined;
    core.flights.purgeUrl(key.url);
    const { place } = await core.entries.find(key, header);
    if (place) await core.entries.remove(place);
    return wasOnItsWay || place !== undefined;
  }

  purge(targets: PurgeTargets): Promise<void> {
    const core = coreOf(this);
    return purgeFrom(core, targets, rulesOf(core, {}));
  }

  async add(_request: Target): Promise<void> {
    throw unsupported("Cache.add()", "Use createFetch or put().");
  }

  async addAll(_requests: Iterable<Target>): Promise<void> {
    throw unsupported("Cache.addAll()", "Use createFetch or put().");
  }

  async keys(_request?: Target, _options?: CacheQueryOptions): Promise<readonly Request[]> {
    throw unsupported("Cache.keys()", "A key-value store cannot be listed.");
  }

  async matchAll(_request?: Target, _options?: CacheQueryOptions): Promise<readonly Response[]> {
    throw unsupported("Cache.matchAll()", "Use match().");
  }

  #exchange(target: Target): Exchange {
    const request: Exclude<Target, string | URL> =
      typeof target === "object" && "method" in target ? target : new Request(target);
    const options = { ignoreRequestCacheControl: false, ...request.sharedCache, serveStale: false };
    return createExchange(coreOf(this), request, options, {
      origin: () => Promise.reject(new Error("A Cache has no origin.")),
      waitUntil: () => {},
    });
  }
}

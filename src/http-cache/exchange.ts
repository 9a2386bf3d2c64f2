import type { Backend } from "./backend.ts";
import type { Directives } from "./directives.ts";
import { EntryStore } from "./entry-store.ts";
import { type HeaderReader, headerReader } from "./fields.ts";
import { Flights } from "./flights.ts";
import { type Key, urlKey } from "./key.ts";
import { type LogContext, type Logger, StructuredLogger } from "./logger.ts";
import type { KeyPartDefiners, KeyRules, RequestOptions } from "./options.ts";
import { wishesOf } from "./reuse.ts";

export interface CacheOptions {
  cacheKeyRules?: KeyRules;
  cacheKeyPartDefiners?: KeyPartDefiners;
  /** A plain logger gets `info` and above. For another level, pass what `createLogger` gives. */
  logger?: Logger | StructuredLogger<never>;
  /** The clock, in epoch milliseconds. */
  now?(): number;
}

/** One cache's state in this instance. */
export interface Core {
  entries: EntryStore;
  flights: Flights;
  log: StructuredLogger<LogContext>;
  now(): number;
  rules?: KeyRules;
  definers?: KeyPartDefiners;
}

/** What lies behind the cache, for one request. */
export interface Upstream {
  origin(request: Request): Response | Promise<Response>;
  waitUntil(work: Promise<unknown>): void;
  /** The answer goes to a socket, not to a caller of `fetch`. */
  gateway?: boolean;
}

/** One request on its way through the cache. */
export interface Exchange extends Upstream {
  core: Core;
  request: Request;
  header: HeaderReader;
  options: RequestOptions;
  rules: KeyRules | undefined;
  /** Its `parts` are filled in by `completeKey`, since hashing them takes a promise. */
  key: Key;
  /** The request's directives. */
  wishes: Directives;
  /** Its answer goes to no client. */
  background?: boolean;
  startedAt: number;
}

export function createCore(backend: Backend, options: CacheOptions = {}): Core {
  const { logger, now = () => Date.now(), cacheKeyRules: rules, cacheKeyPartDefiners: definers } = options;
  const log = (logger instanceof StructuredLogger ? logger : new StructuredLogger(logger)) as Core["log"];
  return { entries: new EntryStore(backend, now), flights: new Flights(), log, now, rules, definers };
}

export function rulesOf({ rules }: Core, { cacheKeyRules }: RequestOptions): KeyRules | undefined {
  return rules ? { ...rules, ...cacheKeyRules } : cacheKeyRules;
}

export function createExchange(core: Core, request: Request, options: RequestOptions, upstream: Upstream): Exchange {
  const header = headerReader(request);
  const rules = rulesOf(core, options);
  return {
    core,
    request,
    header,
    options,
    rules,
    key: { url: urlKey(request.url, rules), parts: "" },
    wishes: wishesOf(header, options),
    startedAt: core.now(),
    origin: upstream.origin,
    waitUntil: upstream.waitUntil,
    gateway: upstream.gateway,
  };
}

// Whether a response may be shared, and for how long. Pure: the times come in as arguments.
import {
  type Directives,
  MOST_SECONDS,
  NO_DIRECTIVES,
  parseDirectives,
  parseTargeted,
  secondsOf,
} from "./directives.ts";
import { type HeaderReader, namesIn, parseDate } from "./fields.ts";
import type { RequestOptions } from "./options.ts";

/** A response's head as the origin sent it. Times are epoch milliseconds. */
export interface Arrival {
  status: number;
  headers: Headers;
  requestedAt: number;
  receivedAt: number;
}

/** What later requests need to know. Durations are seconds. */
export interface Policy {
  /** When its age was 0, in epoch milliseconds. */
  born: number;
  lifetime: number;
  staleWhileRevalidate: number;
  staleIfError?: number;
  /** No stale answer, beyond the two windows above. */
  mustRevalidate: boolean;
  immutable: boolean;
  /** It may answer a request that has `Authorization`. */
  forAuthorized: boolean;
}

/** BYPASS: something forbids sharing it. DYNAMIC: nothing asks for it to be kept. */
export type Refusal = "BYPASS" | "DYNAMIC";

const HEURISTIC_STATUSES = [200, 203, 204, 300, 301, 308, 404, 405, 410, 414, 501];
const UNDERSTOOD_STATUSES = [...HEURISTIC_STATUSES, 201, 202, 205, 302, 303, 307, 400, 403, 451, 500, 502, 503, 504];
/** Answers to one request's `Range` or preconditions, and those that RFC 6585 forbids storing. */
const UNSTORABLE_STATUSES = [206, 304, 412, 416, 428, 429, 431, 511];
const HEURISTIC_FRACTION = 0.1;
const HEURISTIC_LIMIT = 86_400;
const DATE_RESOLUTION = 1000;

export const takesOverrides = (status: number): boolean => status >= 200 && status < 300;

/** The origin's directives for this cache. `CDN-Cache-Control` displaces both `Cache-Control` and `Expires`. */
export function originDirectives(headers: Headers): { own: Directives; expires: string | null } {
  const targeted = parseTargeted(headers.get("cdn-cache-control"));
  return {
    own: targeted ?? parseDirectives(headers.get("cache-control")),
    expires: targeted ? null : headers.get("expires"),
  };
}

/** RFC 9111, 5.1: of a list the first member counts, and an invalid one is ignored. */
function ageValue(text: string | null, strict: boolean | undefined): number {
  if (strict && text !== null && !/^\d+$/.test(text)) return MOST_SECONDS;
  return Math.min(Number(/^(\d+)\s*(?:,|$)/.exec(text ?? "")?.[1] ?? 0), MOST_SECONDS);
}

/** RFC 9111, 4.2.3. `Date` is cut to whole seconds, so up to a second of its apparent age is not real. */
function birthOf({ headers, requestedAt, receivedAt }: Arrival, date: number, options: RequestOptions): number {
  return Math.min(
    requestedAt - 1000 * ageValue(headers.get("age"), options.strictAge),
    date + DATE_RESOLUTION,
    receivedAt,
  );
}

function heuristicLifetime({ headers, receivedAt }: Arrival, date: number): number {
  const unchangedFor = date - (parseDate(headers.get("last-modified"), receivedAt) ?? date);
  return Math.min(Math.floor((HEURISTIC_FRACTION * unchangedFor) / 1000), HEURISTIC_LIMIT);
}

/** An operator's `s-maxage` says how long, not for whom: it must not publish what a token unlocked. */
function isForAuthorized(own: Directives, added: Directives, keyedByAuthorization: boolean): boolean {
  const allows = (from: Directives): boolean =>
    ["public", "s-maxage", "must-revalidate"].some((name) => from.has(name));
  return allows(own) || added.has("public") || (keyedByAuthorization && allows(added));
}

function staleRules(
  all: Directives,
  own: Directives,
  added: Directives,
  options: RequestOptions,
): Pick<Policy, "staleWhileRevalidate" | "staleIfError" | "mustRevalidate"> {
  const forbidden = all.has("must-revalidate") || all.has("proxy-revalidate") || all.get("no-cache") === "";
  const window = (name: string): number | undefined =>
    forbidden || (own.has("s-maxage") && !options.staleWithSMaxage && !added.has(name))
      ? undefined
      : secondsOf(all, name);
  return {
    staleWhileRevalidate: window("stale-while-revalidate") ?? 0,
    staleIfError: window("stale-if-error"),
    mustRevalidate: forbidden || (all.has("s-maxage") && !options.staleWithSMaxage),
  };
}

/** Seconds from its birth for which an entry can answer with no word from the origin. */
export function usefulFor({ lifetime, staleWhileRevalidate, staleIfError = 0 }: Policy): number {
  return lifetime + Math.max(staleWhileRevalidate, staleIfError);
}

/** The one test of "may this be shared?" (RFC 9111, 3). What it refuses is neither stored nor given to a waiting request. */
export function assess(
  header: HeaderReader,
  arrival: Arrival,
  options: RequestOptions,
  keyedByAuthorization = false,
): Policy | Refusal {
  const { status, headers, receivedAt } = arrival;
  const { own, expires } = originDirectives(headers);
  const added = takesOverrides(status) ? parseDirectives(options.cacheControlOverride) : NO_DIRECTIVES;
  const all = new Map([...added, ...own]);
  const varied = namesIn(`${headers.get("vary") ?? ""},${options.varyOverride ?? ""}`);
  const isKeyed = keyedByAuthorization || (!options.ignoreVary && varied.includes("authorization"));
  const forAuthorized = isForAuthorized(own, added, isKeyed);

  const mustNotStore = all.has("must-understand") ? !UNDERSTOOD_STATUSES.includes(status) : all.has("no-store");
  if (mustNotStore || all.has("private") || headers.has("set-cookie")) return "BYPASS";
  if (header("authorization") !== null && !forAuthorized) return "BYPASS";
  // A proxy drops the headers that `Connection` names, so the origin may not have seen what the key holds.
  if (namesIn(header("connection")).some((name) => !/^(close|keep-alive|te)$/.test(name))) return "BYPASS";
  const isEndless = /^text\/event-stream/i.test(headers.get("content-type") ?? "");
  if (UNSTORABLE_STATUSES.includes(status) || varied.includes("*") || isEndless) return "DYNAMIC";

  const date = parseDate(headers.get("date"), receivedAt) ?? receivedAt;
  const stated =
    secondsOf(all, "s-maxage") ??
    secondsOf(all, "max-age") ??
    (expires === null ? undefined : ((parseDate(expires, receivedAt) ?? date) - date) / 1000);
  // The RFC would allow a guess for a page that was asked for with cookies, but such a page is too often personal.
  const mayGuess = all.has("public") || (HEURISTIC_STATUSES.includes(status) && header("cookie") === null);
  if (stated === undefined && !mayGuess) return "DYNAMIC";

  const noCache = all.get("no-cache") === "";
  const policy: Policy = {
    born: birthOf(arrival, date, options),
    lifetime: noCache ? 0 : Math.max(0, Math.min(stated ?? heuristicLifetime(arrival, date), MOST_SECONDS)),
    ...staleRules(all, own, added, options),
    immutable: all.has("immutable"),
    forAuthorized,
  };
  if (usefulFor(policy) > 0 || headers.has("etag") || headers.has("last-modified")) return policy;
  return noCache || stated !== undefined ? "BYPASS" : "DYNAMIC";
}

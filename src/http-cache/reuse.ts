// Whether a stored response may answer a request. Pure: the time comes in as an argument.
import { type Directives, NO_DIRECTIVES, parseDirectives, secondsOf } from "./directives.ts";
import { type HeaderReader, namesIn } from "./fields.ts";
import type { RequestOptions } from "./options.ts";
import type { Policy } from "./policy.ts";

/** `refresh`: answer now, and revalidate in the background. `stale`: the request accepts it as it is. */
export type Verdict = "fresh" | "stale" | "refresh" | "validate";

/** An error status, or no answer at all. */
export type Failure = "error" | "unreachable";

/** The request's directives, where they count. `Pragma` does only in the absence of `Cache-Control`. */
export function wishesOf(header: HeaderReader, { ignoreRequestCacheControl = true }: RequestOptions): Directives {
  if (ignoreRequestCacheControl) return NO_DIRECTIVES;
  return parseDirectives(header("cache-control") ?? (namesIn(header("pragma")).includes("no-cache") ? "no-cache" : ""));
}

export const ageOf = ({ born }: Policy, now: number): number => Math.max(0, now - born) / 1000;

export function isOpenTo(policy: Policy, header: HeaderReader): boolean {
  return policy.forAuthorized || header("authorization") === null;
}

export function decide(policy: Policy, wishes: Directives, options: RequestOptions, now: number): Verdict {
  const age = ageOf(policy, now);
  const left = policy.lifetime - age;
  if (wishes.size > 0) {
    const maxAge = secondsOf(wishes, "max-age") ?? Infinity;
    // RFC 8246: a reload does not revalidate a fresh, immutable response. A forced one, with `no-cache`, does.
    const tooOld = (maxAge === 0 || age > maxAge) && !(policy.immutable && left > 0);
    if (wishes.has("no-cache") || tooOld || left < (secondsOf(wishes, "min-fresh") ?? -Infinity)) return "validate";
  }
  if (left > 0) return "fresh";
  if (options.serveStale === false) return "validate";
  const maxStale = wishes.get("max-stale") === "" ? Infinity : secondsOf(wishes, "max-stale");
  // RFC 9111, 5.2.1.1: a client that sends `max-age` without `max-stale` wants nothing stale.
  if (maxStale === undefined ? wishes.has("max-age") : -left > maxStale) return "validate";
  if (-left < policy.staleWhileRevalidate) return "refresh";
  return maxStale !== undefined && !policy.mustRevalidate ? "stale" : "validate";
}

/** 502 and 504 are how a gateway says that it could not reach the origin. */
export function failureOf(status: number): Failure | undefined {
  if (status === 502 || status === 504) return "unreachable";
  return status === 500 || status === 503 ? "error" : undefined;
}

/** RFC 5861, 4. With no `stale-if-error`, only a cache that is cut off may fall back (RFC 9111, 4.2.4). */
export function coversFailure(
  policy: Policy,
  failure: Failure,
  wishes: Directives,
  options: RequestOptions,
  now: number,
): boolean {
  if (options.serveStale === false || wishes.has("no-cache")) return false;
  const asked = policy.mustRevalidate ? undefined : secondsOf(wishes, "stale-if-error");
  const window = asked ?? policy.staleIfError;
  if (window !== undefined) return ageOf(policy, now) - policy.lifetime < window;
  return (
    failure === "unreachable" && !policy.mustRevalidate && policy.lifetime > 0 && policy.staleWhileRevalidate === 0
  );
}

import { fromEntry, fromOrigin, notCached, quickHit } from "./answers.ts";
import { NO_DIRECTIVES } from "./directives.ts";
import type { Lookup } from "./entry-store.ts";
import type { Exchange } from "./exchange.ts";
import { endToEnd, headerReader } from "./fields.ts";
import { dropBody, forward } from "./forward.ts";
import { requestPartsOf } from "./key.ts";
import { purgeFrom } from "./purge.ts";
import { decide, isOpenTo } from "./reuse.ts";
import { completeKey, contextOf, lookUp } from "./storing.ts";

const SAFE_METHODS = ["GET", "HEAD", "OPTIONS", "TRACE", "QUERY"];
/** The first wait may only teach a request what the response varies on. */
const MOST_WAITS = 2;

/** RFC 9111, 4.4. Another origin's URLs are left alone, or any site could empty the cache. */
function changedUrls({ url }: Request, { headers }: Response): URL[] {
  const own = new URL(url);
  return [url, headers.get("location"), headers.get("content-location")].flatMap((reference) => {
    try {
      const named = new URL(reference ?? url, url);
      return named.origin === own.origin ? [named] : [];
    } catch {
      return [];
    }
  });
}

async function passOn(exchange: Exchange, cacheStatus: "BYPASS" | "DYNAMIC", reason: string): Promise<Response> {
  const { core, request, rules } = exchange;
  const response = await exchange.origin(request);
  if (!SAFE_METHODS.includes(request.method) && response.status < 400) {
    const failed = core.log.handleAsyncError("Invalidation failed", contextOf(exchange));
    await purgeFrom(core, { urls: changedUrls(request, response) }, rules).catch(failed);
  }
  return fromOrigin(exchange, response, { headers: endToEnd(response.headers) }, cacheStatus, reason);
}

/** Asks for the whole response, and outlives the client's own request. */
function refresh(exchange: Exchange, stored: Lookup): void {
  const { core, key, header } = exchange;
  if (core.flights.find(key, stored.entry?.vary ?? "", header)) return;
  const headers = new Headers(exchange.request.headers);
  for (const name of ["range", "if-range"]) headers.delete(name);
  const request = new Request(exchange.request, { method: "GET", headers, signal: null });
  const background = { ...exchange, request, header: headerReader(request), wishes: NO_DIRECTIVES, background: true };
  const failed = core.log.handleAsyncError("Revalidation failed", contextOf(exchange));
  exchange.waitUntil(forward(background, stored).then(dropBody, failed));
}

/** Answers from the store, or from a response that is on its way there. Failing that, it calls `otherwise` at once. */
export async function reuseOr<Other>(
  exchange: Exchange,
  otherwise: (stored: Lookup) => Other,
): Promise<Response | Awaited<Other>> {
  const { core, key, header, wishes, options } = exchange;
  await completeKey(exchange);
  // A flight may end while the store is read, with its write too late for that read.
  const early = core.flights.find(key, "", header);
  const stored = await lookUp(exchange);
  if (stored.entry) {
    const verdict = decide(stored.entry.policy, wishes, options, core.now());
    if (verdict === "refresh" && !wishes.has("only-if-cached")) refresh(exchange, stored);
    if (verdict !== "validate") return fromEntry(exchange, stored.entry, verdict === "fresh" ? "HIT" : "STALE");
  }

  let vary = stored.vary ?? "";
  for (let waits = 0; waits < MOST_WAITS && !wishes.has("no-cache"); waits++) {
    const flight = waits === 0 && early?.suits(vary, header) ? early : core.flights.find(key, vary, header);
    if (!flight) break;
    const entry = await flight.outcome();
    if (!entry || !isOpenTo(entry.policy, header)) break;
    vary = entry.vary;
    if (!flight.suits(vary, header)) continue;
    const verdict = decide(entry.policy, wishes, options, core.now());
    if (verdict === "validate") break;
    return fromEntry(
      exchange,
      entry,
      verdict === "fresh" ? "HIT" : "STALE",
      `fwd=${stored.entry ? "stale" : "uri-miss"}; collapsed`,
    );
  }
  return await otherwise(stored);
}

/** Answers one request. A plain hit in a store that is in this process costs no promise. */
export function serve(exchange: Exchange): Response | Promise<Response> {
  const { core, request, header, key, wishes, options, rules } = exchange;
  const { method } = request;
  if (method !== "GET" && method !== "HEAD") return passOn(exchange, "DYNAMIC", "method");
  // Only the origin can judge these two preconditions (RFC 9111, 4.3.2), or switch protocols.
  if (wishes.has("no-store") || (header("if-match") ?? header("if-unmodified-since") ?? header("upgrade")) !== null) {
    return passOn(exchange, "BYPASS", "bypass");
  }
  const entry = options.ignoreVary || requestPartsOf(rules).length > 0 ? undefined : core.entries.peek(key.url);
  if (
    entry &&
    isOpenTo(entry.policy, header) &&
    decide(entry.policy, wishes, options, exchange.startedAt) === "fresh"
  ) {
    return quickHit(exchange, entry);
  }
  return reuseOr(exchange, (stored) =>
    wishes.has("only-if-cached") ? notCached(exchange) : forward(exchange, stored),
  );
}

// An exchange's reads and writes. A store's failure is logged, and never fails the request.
import type { Entry } from "./entry.ts";
import { LONGEST_STAY, type Lookup } from "./entry-store.ts";
import type { Exchange } from "./exchange.ts";
import type { Flight } from "./flights.ts";
import { partsKey } from "./key.ts";
import type { LogContext } from "./logger.ts";
import { DEFAULT_KEEP_STALE } from "./options.ts";
import { usefulFor } from "./policy.ts";
import { ageOf, isOpenTo } from "./reuse.ts";

export function contextOf({ request, key }: Exchange): LogContext {
  return { url: request.url, method: request.method, cacheKey: key.url };
}

export async function completeKey({ key, request, rules, core, options }: Exchange): Promise<void> {
  // What was stored with no regard to Vary must not reach a request that expects it to count.
  key.parts = (await partsKey(request, rules, core.definers)) + (options.ignoreVary ? "&ignoreVary" : "");
}

/** Seconds for which the entry is still worth its room. */
function stayOf({ policy, receivedAt }: Entry, { options, core }: Exchange): number {
  const { keepStale = DEFAULT_KEEP_STALE } = options;
  const age = ageOf(policy, receivedAt);
  const stay = Math.max(usefulFor(policy) - age, Math.max(0, policy.lifetime - age) + keepStale);
  return Math.min(Math.ceil(stay - (core.now() - receivedAt) / 1000), LONGEST_STAY);
}

export async function lookUp(exchange: Exchange): Promise<Lookup> {
  const { core, key, header } = exchange;
  try {
    const found = await core.entries.find(key, header);
    const isUsable = found.entry && isOpenTo(found.entry.policy, header) && stayOf(found.entry, exchange) > 0;
    core.log.debug(isUsable ? "Cache item found" : "Cache miss", contextOf(exchange));
    return isUsable ? found : { vary: found.vary };
  } catch (error) {
    core.log.error("Get operation failed", { ...contextOf(exchange), error });
    return {};
  }
}

/** Unlike the rest of this file, it rejects when the store fails. */
export async function save(exchange: Exchange, flight: Flight, entry: Entry, replaced?: string): Promise<void> {
  const { core, key } = exchange;
  const ttl = stayOf(entry, exchange);
  if (ttl <= 0 || flight.isOutdated(entry)) return;
  core.log.debug("Storing response in cache", { ...contextOf(exchange), status: entry.status, ttl });
  try {
    const place = await core.entries.save(key, flight.header, entry, ttl);
    // A purge that came during the write may have reached the store first.
    if (place && flight.isOutdated(entry)) await core.entries.remove(place);
    if (replaced?.startsWith("variant:") && replaced !== place) await core.entries.remove(replaced);
  } catch (error) {
    core.log.error("Put operation failed", { ...contextOf(exchange), error });
    throw error;
  }
}

export async function discard(exchange: Exchange, place: string | undefined): Promise<void> {
  const { entries, log } = exchange.core;
  if (place) await entries.remove(place).catch(log.handleAsyncError("Delete operation failed", contextOf(exchange)));
}

import { parseDirectives, parseTargeted } from "../http-cache/directives.ts";
import type { ServicePlan } from "./plan.ts";

const STALE_DIRECTIVES = ["stale-while-revalidate", "stale-if-error"];

/** One for each header rule whose `s-maxage` cancels the stale answers that it asks for. */
export function httpCacheWarnings({ key, httpCache, headers }: ServicePlan): string[] {
  if (!httpCache || httpCache.options.staleWithSMaxage || httpCache.options.serveStale === false) return [];
  const override = parseDirectives(httpCache.options.cacheControlOverride as string | undefined);
  return Object.entries(headers).flatMap(([pattern, rule]) => {
    const values = new Map(Object.entries(rule).map(([name, value]) => [name.toLowerCase(), value]));
    const directives =
      parseTargeted(values.get("cdn-cache-control") ?? null) ?? parseDirectives(values.get("cache-control"));
    const cancelled = STALE_DIRECTIVES.filter((name) => directives.has(name) && !override.has(name));
    if (!directives.has("s-maxage") || cancelled.length === 0) return [];
    return [
      `In services.${key}.headers["${pattern}"], s-maxage turns ${cancelled.join(" and ")} off. ` +
        "Set httpCache.staleWithSMaxage to true, or give the lifetime as max-age in CDN-Cache-Control.",
    ];
  });
}

import * as z from "zod";
import { filledText, flag, type Leaf, optional } from "./values.ts";

export function httpCacheSchema<Extra>(leaf: Leaf<Extra>) {
  const names = z.array(leaf(filledText));
  const keyRule = z.union([
    leaf(flag),
    z.strictObject({
      include: optional(names, "Only these names are part of the key."),
      exclude: optional(names, "These names are not part of the key."),
      checkPresence: optional(names, "Only the presence of these names is part of the key, not their values."),
    }),
  ]);
  const options = z.strictObject({
    cache: optional(leaf(filledText), 'The declared cache that holds the responses. Default: a memory cache, "http".'),
    cacheControlOverride: optional(leaf(filledText), "Cache-Control directives to apply to the service's responses."),
    varyOverride: optional(leaf(filledText), "Header names to add to each response's Vary."),
    ignoreRequestCacheControl: optional(leaf(flag), "Ignore the request's Cache-Control. Default: true."),
    ignoreVary: optional(leaf(flag), "Ignore the response's Vary."),
    staleWithSMaxage: optional(leaf(flag), "Allow stale answers even where the response has s-maxage."),
    serveStale: optional(leaf(flag), "false turns all stale answers off."),
    cacheKeyRules: optional(
      z.strictObject({
        search: optional(keyRule, "The query string's part in the key."),
        device: optional(keyRule, "The device type's part in the key."),
        cookie: optional(keyRule, "The cookies' part in the key."),
        header: optional(keyRule, "The request headers' part in the key."),
      }),
      "What a response is stored under.",
    ),
  });
  return z.union([leaf(flag), options]);
}

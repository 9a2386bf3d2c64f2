import * as z from "zod";
import { CANNOT_INCLUDE_HEADERS } from "../src/http-cache/key-parts.ts";
import { filledText, flag, type Leaf, matching, optional, wholeNumber } from "./values.ts";

const keyHeader = matching(/^[\w!#%&'*+.^`|~-]+$/, "Write a header's name.").refine(
  (name) => !CANNOT_INCLUDE_HEADERS.includes(name.toLowerCase()),
  "This header cannot be part of a key. Name it in varyOverride, or use the cookie or device rule.",
);
const deviceClass = matching(/^(?:mobile|tablet|desktop)$/, "Write mobile, tablet or desktop.");

export function httpCacheSchema<Extra>(leaf: Leaf<Extra>) {
  const ruleOver = (name: z.ZodType<string, string | number>) =>
    z.union([
      leaf(flag),
      z.strictObject({
        include: optional(z.array(leaf(name)), "Only these names are part of the key."),
        exclude: optional(z.array(leaf(filledText)), "These names are not part of the key."),
        checkPresence: optional(
          z.array(leaf(name)),
          "Only the presence of these names is part of the key, not their values.",
        ),
      }),
    ]);
  const keyRule = ruleOver(filledText);
  const options = z.strictObject({
    cache: optional(leaf(filledText), 'The declared cache that holds the responses. Default: a memory cache, "http".'),
    cacheControlOverride: optional(leaf(filledText), "Cache-Control directives to apply to the service's responses."),
    varyOverride: optional(leaf(filledText), "Header names to add to each response's Vary."),
    ignoreRequestCacheControl: optional(leaf(flag), "Ignore the request's Cache-Control. Default: true."),
    ignoreVary: optional(leaf(flag), "Ignore the response's Vary."),
    staleWithSMaxage: optional(leaf(flag), "Allow stale answers even where the response has s-maxage."),
    serveStale: optional(leaf(flag), "false turns all stale answers off."),
    strictAge: optional(leaf(flag), "Count a response whose Age is malformed or repeated as stale."),
    maxBodyBytes: optional(leaf(wholeNumber(0)), "The largest body to store. Default: 8 MiB."),
    keepStale: optional(leaf(wholeNumber(0)), "Seconds to keep a stale entry for revalidation. Default: 3600."),
    cacheKeyRules: optional(
      z.strictObject({
        search: optional(keyRule, "The query string's part in the key."),
        device: optional(ruleOver(deviceClass), "The device type's part in the key."),
        cookie: optional(keyRule, "The cookies' part in the key."),
        header: optional(ruleOver(keyHeader), "The request headers' part in the key."),
      }),
      "What a response is stored under.",
    ),
  });
  return z.union([leaf(flag), options]);
}

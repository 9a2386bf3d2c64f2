import { cookie, device, filter, header, host, inLowerCase, pathname, search } from "./key-parts.ts";
import type { FilterOptions, KeyPartDefiners, KeyRules } from "./options.ts";

/** A purge by URL reaches every entry with the same `url`, whatever its `parts`. */
export interface Key {
  url: string;
  /** What the rules take from the request's headers. Empty where no rule does. */
  parts: string;
}

export const DEFAULT_CACHE_KEY_RULES: KeyRules = { host: true, pathname: true, search: true };

const URL_PARTS = ["host", "pathname", "search"];
const REQUEST_PARTS = { cookie, device, header } as KeyPartDefiners;

const optionsOf = (rule: unknown): FilterOptions | undefined => (rule === true ? undefined : (rule as FilterOptions));

export function urlKey(text: string, rules: KeyRules = DEFAULT_CACHE_KEY_RULES): string {
  const { host: byHost = true, pathname: byPath = true, search: bySearch = true } = rules;
  // Most URLs are their own key, and parsing one is a large part of a hit's cost.
  if (byHost === true && byPath === true && !(bySearch === true ? /[&#]|\?$/ : /[?#]/).test(text)) return text;
  const url = new URL(text);
  return [
    `${url.protocol}//`,
    byHost ? host(url, optionsOf(byHost)) : "",
    byPath ? pathname(url, optionsOf(byPath)) : "",
    bySearch ? search(url, optionsOf(bySearch)) : "",
  ].join("");
}

export function requestPartsOf(rules: KeyRules | undefined): string[] {
  return rules ? Object.keys(rules).filter((name) => rules[name] && !URL_PARTS.includes(name)) : [];
}

export async function partsKey(request: Request, rules: KeyRules = {}, custom: KeyPartDefiners = {}): Promise<string> {
  const definers = new Map(Object.entries({ ...custom, ...REQUEST_PARTS }));
  const parts = requestPartsOf(rules)
    .sort()
    .map(async (name) => {
      const define = definers.get(name);
      if (define) return `${name}=${encodeURIComponent((await define(request, optionsOf(rules[name]))) ?? "")}`;
      const known = [...URL_PARTS, ...definers.keys()].join(", ");
      throw new TypeError(
        `Unknown cache key part: "${name}". Choose from ${known}, or add it to cacheKeyPartDefiners.`,
      );
    });
  return (await Promise.all(parts)).join("&");
}

export function keysOnAuthorization(rules: KeyRules | undefined): boolean {
  return !!rules?.header && !!filter([["authorization", "value"]], inLowerCase(optionsOf(rules.header)))[0]?.[1];
}

/** For a program that keeps data of its own under the same rules. */
export function createCacheKeyGenerator(
  cacheName = "default",
  definers?: KeyPartDefiners,
): (request: Request, rules?: KeyRules) => Promise<string> {
  return async (request, rules) => {
    const parts = await partsKey(request, rules, definers);
    const url = urlKey(request.url, rules).replace(/^[^/]*\/\//, "");
    return `${cacheName === "default" ? "" : `${cacheName}/`}${url}${parts && `#${parts}`}`;
  };
}

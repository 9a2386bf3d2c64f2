// The parts that `cacheKeyRules` can name.
import { hash } from "./hash.ts";
import type { FilterOptions } from "./options.ts";

type Pair = [name: string, value: string];

/** These would split the cache without bound, or have a rule or a mechanism of their own. */
export const CANNOT_INCLUDE_HEADERS: readonly string[] = [
  "accept",
  "accept-charset",
  "accept-datetime",
  "accept-encoding",
  "accept-language",
  "cache-control",
  "connection",
  "content-length",
  "cookie",
  "host",
  "if-match",
  "if-modified-since",
  "if-none-match",
  "if-unmodified-since",
  "range",
  "referer",
  "upgrade",
  "user-agent",
  "vary",
  "x-cache-status",
];

const byName = ([a]: Pair, [b]: Pair): number => (a < b ? -1 : a > b ? 1 : 0);

export function filter(pairs: Pair[], { include, exclude, checkPresence }: FilterOptions = {}): Pair[] {
  return pairs.flatMap(([name, value]): Pair[] => {
    if (exclude?.includes(name)) return [];
    if (checkPresence?.includes(name)) return [[name, ""]];
    return !include?.length || include.includes(name) ? [[name, value]] : [];
  });
}

const kept = (name: string, options?: FilterOptions): string => (filter([[name, ""]], options).length > 0 ? name : "");

export function inLowerCase({ include, exclude, checkPresence }: FilterOptions = {}): FilterOptions {
  const lower = (names?: string[]): string[] | undefined => names?.map((name) => name.toLowerCase());
  return { include: lower(include), exclude: lower(exclude), checkPresence: lower(checkPresence) };
}

async function digest(pairs: Pair[]): Promise<string> {
  return pairs.length > 0 ? hash(JSON.stringify(pairs.sort(byName))) : "";
}

export const host = (url: URL, options?: FilterOptions): string => kept(url.host, options);

export const pathname = (url: URL, options?: FilterOptions): string => kept(url.pathname, options);

/** Sorted by name. Each parameter stays as it was written, so `a=1%26b=2` never meets `a=1&b=2`. */
export function search(url: URL, options?: FilterOptions): string {
  const written = url.search.slice(1).split("&").filter(Boolean);
  const pairs = [...url.searchParams.keys()].map((name, index): Pair => [name, written[index] ?? ""]);
  const chosen = filter(pairs, options).sort(byName);
  return chosen.length > 0 ? `?${chosen.map(([name, text]) => text || encodeURIComponent(name)).join("&")}` : "";
}

export function cookie(request: Request, options?: FilterOptions): Promise<string> {
  const written = request.headers.get("cookie")?.split(";") ?? [];
  const pairs = written
    .filter((text) => text.trim())
    .map((text): Pair => [text.replace(/=.*/s, "").trim(), text.trim()]);
  return digest(filter(pairs, options));
}

function deviceClass(headers: Headers): string {
  const agent = headers.get("user-agent") ?? "";
  if (headers.get("sec-ch-ua-mobile") === "?1") return "mobile";
  if (/ipad|tablet(?! pc)|playbook|kindle/i.test(agent)) return "tablet";
  if (/mobi|phone|ipod|opera mini|blackberry|kaios|windows ce|palm|docomo/i.test(agent)) return "mobile";
  // Android browsers say "Mobile" on phones only.
  return /android|silk/i.test(agent) ? "tablet" : "desktop";
}

export async function device(request: Request, options?: FilterOptions): Promise<string> {
  return kept(deviceClass(request.headers), options);
}

export function vary(request: Request, options?: FilterOptions): Promise<string> {
  return digest(filter([...request.headers], inLowerCase(options)));
}

export async function header(request: Request, options?: FilterOptions): Promise<string> {
  const { include = [], exclude = [], checkPresence = [] } = inLowerCase(options);
  const refused = [...include, ...checkPresence].find((name) => CANNOT_INCLUDE_HEADERS.includes(name));
  if (refused) {
    throw new TypeError(
      `Cannot include header "${refused}" in cache key. Use varyOverride, or the cookie or device rule.`,
    );
  }
  return vary(request, { include, checkPresence, exclude: [...exclude, ...CANNOT_INCLUDE_HEADERS] });
}

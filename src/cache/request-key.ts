import { splitUrl, toQuery } from "../runtime/caches/entry.ts";

export type CacheKey = RequestInfo | URL;

/** Any string is a key, as it is for `caches`. */
export function toRequest(key: CacheKey): Request {
  const query = toQuery(key);
  return query === key ? (key as Request) : new Request(query.url);
}

/** `GET:https://example.com/a?b`, without the fragment. */
export function generateCacheKey(key: CacheKey, options?: CacheQueryOptions): string {
  const { method, url } = toQuery(key);
  const [path, search] = splitUrl(url);
  return `${options?.ignoreMethod ? "GET" : method}:${path}${options?.ignoreSearch ? "" : search}`;
}

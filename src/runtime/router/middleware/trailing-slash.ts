import type { GeneratorMiddleware } from "../chain.ts";
import { isHTTPError } from "../http-errors.ts";

export type TrailingSlashMode = "strip" | "add";

/** Redirects a request that would be a 404 to the same path without its last slash, or with one. */
export function trailingSlash(mode: TrailingSlashMode): GeneratorMiddleware {
  if (mode !== "strip" && mode !== "add") throw new TypeError(`The mode is "strip" or "add", not "${mode}".`);
  return function* (request) {
    const url = new URL(request.url);
    const { pathname } = url;
    if (pathname === "/" || pathname.endsWith("/") === (mode === "add")) return undefined;
    try {
      const response = yield request;
      if (response.status !== 404) return response;
    } catch (error) {
      if (!isHTTPError(error) || error.status !== 404) throw error;
    }
    url.pathname = mode === "add" ? `${pathname}/` : pathname.slice(0, -1);
    // A whole URL, since a path that starts with two slashes would name another host. After a 301, a POST becomes a GET.
    const status = request.method === "GET" || request.method === "HEAD" ? 301 : 308;
    return new Response(null, { status, headers: { location: url.href } });
  };
}

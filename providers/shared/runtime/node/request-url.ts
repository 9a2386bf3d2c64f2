import type { IncomingMessage } from "node:http";

const HOST = /^(?:[\w.~-]+|\[[\da-f:.]+\])(?::\d*)?$/i;
/** A path and query that the URL parser would leave as they are, unless they hold a dot segment. */
const PLAIN_TARGET = /^\/[\w\-.~!$&()*+,;=:@/?%]*$/;
const DOT_SEGMENT = /\/(?:\.|%2e)/i;

let lastHost: string | undefined;
let lastOrigin: string | undefined;

function parse(url: string): URL | undefined {
  return URL.canParse(url) ? new URL(url) : undefined;
}

function originOf(host: string): string | undefined {
  if (host !== lastHost) {
    lastHost = host;
    lastOrigin = HOST.test(host) ? parse(`http://${host}`)?.origin : undefined;
  }
  return lastOrigin;
}

/** Undefined unless it is a URL that a `Request` can have. */
export function absoluteUrl(text: string): string | undefined {
  const url = parse(text);
  return url && /^https?:$/.test(url.protocol) && !url.username && !url.password ? url.href : undefined;
}

/** Undefined when the `Host` or the target is malformed. Escapes stay as they were sent. */
export function requestUrl({ url: target = "", headers }: IncomingMessage): string | undefined {
  // Node itself refuses a request with no `Host`, unless it is HTTP/1.0.
  const origin = originOf(headers.host ?? "localhost");
  if (!origin) return undefined;
  if (PLAIN_TARGET.test(target) && !DOT_SEGMENT.test(target)) return origin + target;
  return absoluteUrl(target.startsWith("/") ? origin + target : target);
}

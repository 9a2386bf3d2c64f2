import type { IncomingMessage } from "node:http";
import { BARE_KEY_HOST } from "../../../../src/runtime/own-request.ts";

const HOST = /^(?:[\w.~-]+|\[[\da-f:.]+\])(?::\d*)?$/i;
/** A path and query that the URL parser would leave as they are, unless they hold a dot segment. */
const PLAIN_TARGET = /^\/[\w\-.~!$&()*+,;=:@/?%]*$/;
const DOT_SEGMENT = /\/(?:\.|%2e)/i;

let lastHost: string | undefined;
let lastOrigin: string | undefined;

function parse(url: string): URL | undefined {
  const parsed = URL.canParse(url) ? new URL(url) : undefined;
  // A cloud routes by host, and so never delivers this one. A server of our own must refuse it.
  return parsed?.hostname === BARE_KEY_HOST ? undefined : parsed;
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

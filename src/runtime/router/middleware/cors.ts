import { errorResponse, type GeneratorMiddleware } from "../chain.ts";

export interface CORSOptions {
  /** Default: `*`. */
  origin?: string | string[] | ((origin: string) => boolean | Promise<boolean>);
  methods?: string[];
  allowedHeaders?: string[];
  exposedHeaders?: string[];
  credentials?: boolean;
  /** Seconds for which a browser may keep a preflight's answer. */
  maxAge?: number;
}

/** Answers preflights, and marks the responses that other origins may read, errors included. */
export function cors({
  origin = "*",
  methods = ["GET", "HEAD", "PUT", "POST", "DELETE", "PATCH"],
  allowedHeaders = ["Content-Type", "Authorization"],
  exposedHeaders = [],
  credentials = false,
  maxAge = 86_400,
}: CORSOptions = {}): GeneratorMiddleware {
  const listed = typeof origin === "function" ? [] : [origin].flat();
  const anyOrigin = listed.includes("*");
  if (anyOrigin && credentials) throw new TypeError('Browsers refuse credentials with origin "*". List the origins.');
  const allows = typeof origin === "function" ? origin : (asking: string): boolean => listed.includes(asking);

  function marked(response: Response, allowed: string | undefined, more: Record<string, string>): Response {
    // Always a copy: a response that the app keeps must not carry one origin's permission to the next.
    const copy = new Response(response.body, response);
    // Also when the request names no origin, or a cache would give that answer to one that does.
    if (!anyOrigin) copy.headers.append("vary", "Origin");
    if (!allowed) return copy;
    const all = { "allow-origin": allowed, "allow-credentials": credentials ? "true" : "", ...more };
    for (const [name, value] of Object.entries(all)) if (value) copy.headers.set(`access-control-${name}`, value);
    return copy;
  }

  return async function* (request) {
    const asking = request.headers.get("origin");
    const allowed = anyOrigin ? "*" : asking && (await allows(asking)) ? asking : undefined;
    if (asking && request.method === "OPTIONS") {
      return marked(new Response(null, { status: allowed ? 204 : 403 }), allowed, {
        "allow-methods": methods.join(", "),
        "allow-headers": allowedHeaders.join(", "),
        "max-age": String(maxAge),
      });
    }
    let response: Response;
    try {
      response = yield request;
    } catch (error) {
      response = errorResponse(request, error);
    }
    // Neither a WebSocket upgrade nor a network error can be copied.
    return response.status < 200
      ? response
      : marked(response, allowed, { "expose-headers": exposedHeaders.join(", ") });
  };
}

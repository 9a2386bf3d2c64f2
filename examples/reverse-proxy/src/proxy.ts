import type { RequestEvent } from "waybill/runtime";

const HOP_BY_HOP = [
  "connection",
  "keep-alive",
  "proxy-authorization",
  "proxy-connection",
  "te",
  "transfer-encoding",
  "upgrade",
];

function forwardedHeaders(request: Request): Headers {
  const named =
    request.headers
      .get("connection")
      ?.toLowerCase()
      .split(/\s*,\s*/) ?? [];
  const dropped = [...HOP_BY_HOP, ...named, "host", "expect"];
  const headers = new Headers([...request.headers].filter(([name]) => !dropped.includes(name)));
  headers.append("via", "1.1 waybill");
  return headers;
}

/** Passes every request to ORIGIN. The manifest's `httpCache` does all the caching. */
export async function onFetch({ request, env }: RequestEvent<{ ORIGIN: string }>): Promise<Response> {
  const { pathname, search } = new URL(request.url);
  // Joined as text: resolved as a reference, a path such as //example.com would name another host.
  const target = new URL(env.ORIGIN).origin + pathname + search;
  const init = { method: request.method, headers: forwardedHeaders(request), body: request.body, duplex: "half" };
  try {
    return await fetch(target, { ...init, redirect: "manual" });
  } catch (error) {
    console.error("The origin did not answer:", error);
    return new Response("Bad Gateway", { status: 502 });
  }
}

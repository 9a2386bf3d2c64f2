// Imports nothing: it is also loaded into the processes that a rehearsal starts.

/** Names the host that a request to the gateway was meant for, since `fetch` cannot set `Host`. */
export const HOST_HEADER = "x-waybill-rehearsal-host";
export const ROUTES_VARIABLE = "WAYBILL_REHEARSAL";

export interface Routes {
  gateway: string;
  /** Exact names, `*.suffix`, or `*` for every host but loopback. */
  hosts: string[];
}

export function matchesHost(pattern: string, host: string): boolean {
  if (pattern === "*") return !["127.0.0.1", "localhost", "[::1]"].includes(host);
  return pattern.startsWith("*.") ? host.endsWith(pattern.slice(1)) : host === pattern;
}

/** A `fetch` that takes requests for the routed hosts to the gateway, and leaves the others alone. */
export function routedFetch(routes: () => Routes, plainFetch: typeof fetch): typeof fetch {
  return async (input, init) => {
    const url = new URL(typeof input === "object" && "url" in input ? input.url : input);
    const { gateway, hosts } = routes();
    if (!hosts.some((pattern) => matchesHost(pattern, url.hostname))) return plainFetch(input, init);
    const request = new Request(input, { duplex: "half", ...init } as RequestInit);
    const headers = new Headers(request.headers);
    headers.set(HOST_HEADER, url.hostname);
    // A stream would lose the length that was sent, and S3 for one refuses a request without it.
    const isStream = init?.body instanceof ReadableStream;
    const body = request.body && (isStream ? request.body : await request.arrayBuffer());
    const { method, signal, redirect } = request;
    return plainFetch(gateway + url.pathname + url.search, {
      method,
      headers,
      body,
      signal,
      redirect,
      duplex: "half",
    } as RequestInit);
  };
}

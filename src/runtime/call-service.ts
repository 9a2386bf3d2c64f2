import type { App } from "./app.ts";
import { CONNECTION_HEADERS, TOKEN_HEADER, URL_HEADER } from "./call-headers.ts";
import { currentHost } from "./current-host.ts";
import type { Bound } from "./host.ts";

async function call(name: string, input: RequestInfo | URL, init?: RequestInit): Promise<Response> {
  const { url: address, token } = currentHost().bindings[name] ?? {};
  if (typeof address !== "string") throw new Error(`The service "${name}" is not bound. List it under \`calls\`.`);

  // `init` may itself be a Request, whose members a spread would miss.
  const streaming = init instanceof Request ? init : { duplex: "half", ...init };
  const request = input instanceof Request ? new Request(input, init) : new Request(new URL(input, address), streaming);
  const { pathname, search } = new URL(request.url);
  const headers = new Headers(request.headers);
  // Some platforms would send a visitor's `Host` on, and the callee's platform routes by it.
  for (const header of [...CONNECTION_HEADERS, "host", TOKEN_HEADER]) headers.delete(header);
  headers.set(URL_HEADER, request.url);
  if (typeof token === "string") headers.set(TOKEN_HEADER, token);

  // A redirect is never followed: it would carry the token to another host.
  const { method, body, signal } = request;
  const options = { method, headers, body, signal, duplex: "half", redirect: "manual" as const };
  return fetch(new URL(address).origin + pathname + search, options);
}

/** Gives `env[name].fetch`, which reaches that service whatever host the URL names. Its settings are `{url, token?}`. */
export function callService(name: string): Bound {
  const service = { fetch: (input: RequestInfo | URL, init?: RequestInit) => call(name, input, init) };
  return { name, value: () => service };
}

/** Takes as long wherever the two differ. An absent or empty secret matches nothing. */
export function matchesSecret(shown: string | null | undefined, secret: string | undefined): boolean {
  if (!shown || !secret) return false;
  let difference = shown.length ^ secret.length;
  for (let index = 0; index < secret.length; index++) difference |= shown.charCodeAt(index) ^ secret.charCodeAt(index);
  return difference === 0;
}

export interface CallAccess {
  public: boolean;
  /** What callers show. A service that is not public and has none admits nobody. */
  token?: string;
}

function requestableUrl(text: string): string | undefined {
  try {
    const url = new URL(text);
    return /^https?:$/.test(url.protocol) && !url.username && !url.password ? url.href : undefined;
  } catch {
    return undefined;
  }
}

/**
 * The callee's side of `callService`. A holder of the token gets in, and the handler sees the URL that it asked for;
 * anyone else gets in only if the service is public. The handler sees neither header.
 *
 * @param access Read for each request, since some platforms give no secrets before the first.
 */
export function guardCalls(app: App, access: () => CallAccess): App {
  return {
    ...app,
    fetch(request, invocation) {
      const { public: isPublic, token } = access();
      const [shown, calledUrl] = [request.headers.get(TOKEN_HEADER), request.headers.get(URL_HEADER)];
      const isCall = matchesSecret(shown, token);
      if (!isCall && !isPublic) return new Response("Forbidden", { status: 403 });
      if (shown === null && calledUrl === null) return app.fetch(request, invocation);

      const url = isCall && calledUrl !== null ? requestableUrl(calledUrl) : request.url;
      if (!url) return new Response("Bad Request", { status: 400 });
      const admitted = new Request(url, request);
      admitted.headers.delete(TOKEN_HEADER);
      admitted.headers.delete(URL_HEADER);
      return app.fetch(admitted, invocation);
    },
  };
}

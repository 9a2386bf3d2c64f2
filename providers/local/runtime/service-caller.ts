import { currentHost } from "../../../src/runtime/current-host.ts";
import type { Bound } from "../../../src/runtime/host.ts";
import { CONNECTION_HEADERS, TOKEN_HEADER, URL_HEADER } from "./call-headers.ts";

async function call(name: string, input: RequestInfo | URL, init?: RequestInit): Promise<Response> {
  const { url: address, token } = currentHost().bindings[name] ?? {};
  if (typeof address !== "string") throw new Error(`The service "${name}" is not bound. List it under \`calls\`.`);

  const streaming = { duplex: "half", ...init };
  const request = input instanceof Request ? new Request(input, init) : new Request(new URL(input, address), streaming);
  const { pathname, search } = new URL(request.url);
  const headers = new Headers(request.headers);
  for (const header of CONNECTION_HEADERS) headers.delete(header);
  headers.set(URL_HEADER, request.url);
  if (typeof token === "string") headers.set(TOKEN_HEADER, token);

  // A redirect is never followed: it would carry the token to another host.
  const { method, body, signal } = request;
  const options = { method, headers, body, signal, duplex: "half", redirect: "manual" as const };
  return fetch(new URL(address).origin + pathname + search, options);
}

/** Gives `env[name].fetch`, which reaches that service whatever host the URL names. */
export function callService(name: string): Bound {
  const service = { fetch: (input: RequestInfo | URL, init?: RequestInit) => call(name, input, init) };
  return { name, value: () => service };
}

import { CONNECTION_HEADERS, URL_HEADER } from "../../../src/runtime/call-headers.ts";
import { callService } from "../../../src/runtime/call-service.ts";
import { currentHost } from "../../../src/runtime/current-host.ts";
import type { Bound } from "../../../src/runtime/host.ts";
import { credentialsOf, signedFetch } from "./signed-fetch.ts";
import { CARRIED_HEADERS } from "./url-event.ts";

function headersOf(request: Request): Headers {
  const isOwn = (name: string): boolean =>
    /^(host$|content-length$|x-amz-|x-waybill-)/.test(name) || CONNECTION_HEADERS.includes(name);
  const carried = (name: string): string => (CARRIED_HEADERS.includes(name) ? `x-waybill-${name}` : name);
  const headers = new Headers({ [URL_HEADER]: request.url, "content-type": "application/octet-stream" });
  for (const [name, value] of request.headers) if (!isOwn(name)) headers.append(carried(name), value);
  return headers;
}

/** A private function is called with this function's role. Any other service is called as from anywhere. */
export function callFunctionOrService(name: string): Bound {
  const { url, iamRegion } = currentHost().bindings[name] ?? {};
  if (typeof url !== "string" || typeof iamRegion !== "string") return callService(name);

  const signed = signedFetch("lambda", iamRegion, credentialsOf({ name, settings: {} }));
  const call = async (input: RequestInfo | URL, init?: RequestInit): Promise<Response> => {
    // `init` may itself be a Request, whose members a spread would miss.
    const streaming = init instanceof Request ? init : { duplex: "half", ...init };
    const request = new Request(input instanceof Request ? input : new URL(input, url), streaming);
    const { method, signal } = request;
    const { pathname, search } = new URL(request.url);
    // The signature covers the body, and Lambda takes no more than 6 MB of it.
    const body = request.body ? new Uint8Array(await request.arrayBuffer()) : undefined;
    return signed(new URL(url).origin + pathname + search, { method, headers: headersOf(request), body, signal });
  };
  const service = { fetch: call };
  return { name, value: () => service };
}

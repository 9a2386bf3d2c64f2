import { CONNECTION_HEADERS } from "../../../../src/runtime/call-headers.ts";
import { LazyRequest } from "./lazy-request.ts";
import { LazyResponse } from "./lazy-response.ts";
import { NativeRequest, NativeResponse, nativeFetch } from "./native.ts";

const [undiciMajor = 0, undiciMinor = 0] = (process.versions.undici ?? "").split(".").map(Number);
const decodesZstd = "bun" in process.versions || undiciMajor > 7 || (undiciMajor === 7 && undiciMinor >= 11);
const DECODED = ["gzip", "x-gzip", "deflate", "br", ...(decodesZstd ? ["zstd"] : [])];

/** `fetch` decodes a body but keeps the headers of the encoded one. Passed on, they would have it decoded twice. */
function withDecodedHeaders(response: Response): Response {
  const codings = response.headers.get("content-encoding")?.toLowerCase().split(",");
  if (!response.body || !codings?.every((coding) => DECODED.includes(coding.trim()))) return response;
  const headers = new Headers(response.headers);
  headers.delete("content-encoding");
  headers.delete("content-length");
  return Object.defineProperties(response, {
    headers: { value: headers },
    clone: { value: () => withDecodedHeaders(NativeResponse.prototype.clone.call(response)) },
  });
}

async function fetchAny(input: RequestInfo | URL, init?: RequestInit): Promise<Response> {
  const given = init?.headers ?? (input instanceof NativeRequest ? input.headers : undefined);
  const source = LazyRequest.toNative(input);
  if (!(given instanceof Headers && CONNECTION_HEADERS.some((name) => given.has(name)))) {
    return withDecodedHeaders(await nativeFetch(source, init));
  }
  const headers = new Headers(given);
  for (const name of CONNECTION_HEADERS) headers.delete(name);
  // `init` may itself be a Request, whose members a spread would miss.
  const options = init instanceof NativeRequest ? [new NativeRequest(source, init)] : [source, init];
  const [request, rest] = options as [RequestInfo | URL, RequestInit?];
  return withDecodedHeaders(await nativeFetch(request, { ...rest, headers }));
}

/** Puts the lazy `Response` in place, and teaches whatever needs a native object to take a lazy one. */
export function installGlobals(): void {
  const Request = new Proxy(NativeRequest, {
    construct: (target, args, newTarget) => Reflect.construct(target, args.map(LazyRequest.toNative), newTarget),
  });
  Object.defineProperty(LazyRequest.prototype, "constructor", { value: Request });
  Object.assign(globalThis, { Request, Response: LazyResponse, fetch: fetchAny });

  for (const name of ["compileStreaming", "instantiateStreaming"] as const) {
    const native: (source: Response, ...rest: never[]) => Promise<unknown> = WebAssembly[name];
    const streaming = async (source: Response | Promise<Response>, ...rest: never[]): Promise<unknown> =>
      native(LazyResponse.toNative(await source), ...rest);
    Object.assign(WebAssembly, { [name]: streaming });
  }
}

// What passes between a `PostMessageCache` and the thread that holds its entries. All of it survives structured cloning.
import type { PutOptions } from "../runtime/caches/cache.ts";
import { type Stored, toQuery, toResponse, toStored } from "../runtime/caches/entry.ts";
import type { HeaderList } from "../runtime/caches/layout.ts";
import { type Cache, type CacheQueryOptions, emptyCache } from "./cache.ts";
import type { CacheKey } from "./request-key.ts";

/** A `Worker`, a `MessagePort`, or a worker's own scope. */
export interface MessageTarget {
  postMessage(message: unknown): void;
}

export interface SentRequest {
  url: string;
  method: string;
  headers: HeaderList;
}

export interface Arguments {
  request?: SentRequest;
  response?: Stored;
  options?: CacheQueryOptions & PutOptions;
}

export interface Call extends Arguments {
  type: `cache:${Operation}`;
  requestID: string;
  cacheName: string;
}

export type Reply =
  | { type: "cache:response"; requestID: string; result: unknown }
  | { type: "cache:error"; requestID: string; name: string; error: string };

export function packRequest(key: CacheKey): SentRequest {
  const { url, method, headers = [] } = toQuery(key);
  return { url, method, headers: [...headers] };
}

export function unpackRequest({ url, ...init }: SentRequest): Request {
  return new Request(url, init);
}

export function packResponse(response: Response): Promise<Stored> {
  return toStored(toQuery(""), response);
}

const keyIn = ({ request }: Arguments): Request => (request && unpackRequest(request)) as Request;

export const OPERATIONS = {
  async match(cache: Cache, call: Arguments): Promise<Stored | undefined> {
    const response = await cache.match(keyIn(call), call.options);
    return response && packResponse(response);
  },
  matchAll: async (cache: Cache, call: Arguments): Promise<Stored[]> =>
    Promise.all((await cache.matchAll(keyIn(call), call.options)).map(packResponse)),
  put: (cache: Cache, call: Arguments): Promise<void> =>
    cache.put(keyIn(call), toResponse(call.response as Stored), call.options),
  delete: (cache: Cache, call: Arguments): Promise<boolean> => cache.delete(keyIn(call), call.options),
  keys: async (cache: Cache, call: Arguments): Promise<SentRequest[]> =>
    (await cache.keys(keyIn(call), call.options)).map(packRequest),
  clear: emptyCache,
};

export type Operation = keyof typeof OPERATIONS;
export type ResultOf<Name extends Operation> = Awaited<ReturnType<(typeof OPERATIONS)[Name]>>;

/** Undefined for a message that is not a cache's call. */
export function operationOf(message: unknown): Operation | undefined {
  const name = /^cache:(.*)/.exec(String((message as Partial<Call> | null)?.type))?.[1] ?? "";
  return Object.hasOwn(OPERATIONS, name) ? (name as Operation) : undefined;
}

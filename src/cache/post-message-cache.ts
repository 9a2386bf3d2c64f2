import type { PutOptions } from "../runtime/caches/cache.ts";
import { assertStorable, toResponse } from "../runtime/caches/entry.ts";
import { Cache, type CacheQueryOptions } from "./cache.ts";
import {
  type Arguments,
  type Call,
  type MessageTarget,
  type Operation,
  packRequest,
  packResponse,
  type Reply,
  type ResultOf,
  unpackRequest,
} from "./messages.ts";
import type { CacheKey } from "./request-key.ts";

type Listener = (event: object) => void;

/** Where it has no `addEventListener`, pass each reply to `handleCacheResponse` yourself. */
interface Port extends MessageTarget {
  addEventListener?(type: "message", listener: Listener): void;
  removeEventListener?(type: "message", listener: Listener): void;
  start?(): void;
}

export interface PostMessageCacheOptions {
  /** Milliseconds to wait for each answer. Default: 30,000. */
  timeout?: number;
  /** Default: the thread that started this worker. */
  port?: Port;
}

const waiting = new Map<string, (reply: Reply) => void>();
/** A listener keeps a worker alive, so a port has one only while calls are open on it. */
const openCalls = new Map<Port, number>();

/** Gives a reply to the call that waits for it. Any other message is ignored. */
export function handleCacheResponse(message: unknown): void {
  const reply = message as Reply | undefined;
  if (reply?.type === "cache:response" || reply?.type === "cache:error") waiting.get(reply.requestID)?.(reply);
}

const onMessage: Listener = (event) => handleCacheResponse((event as MessageEvent).data);

function countCall(port: Port, change: 1 | -1): void {
  const before = openCalls.get(port) ?? 0;
  if (before === 0) {
    port.addEventListener?.("message", onMessage);
    port.start?.();
  }
  openCalls.set(port, before + change);
  if (before + change > 0) return;
  openCalls.delete(port);
  port.removeEventListener?.("message", onMessage);
}

function parentThread(): Port {
  const { self, process } = globalThis as {
    self?: Partial<Port>;
    process?: { getBuiltinModule?(name: string): unknown };
  };
  const threads = process?.getBuiltinModule?.("node:worker_threads") as { parentPort?: Port } | undefined;
  const port = self?.postMessage ? (self as Port) : threads?.parentPort;
  if (!port) throw new TypeError("A PostMessageCache needs to run in a worker, or to be given a `port`.");
  return port;
}

function toError(name: string, message: string): Error {
  if (name === "TypeError") return new TypeError(message);
  return name === "Error" ? new Error(message) : new DOMException(message, name);
}

/** Only these, since options may hold what cannot be cloned. */
function query(request: CacheKey | undefined, options?: CacheQueryOptions): Arguments {
  const { ignoreSearch, ignoreMethod, ignoreVary } = options ?? {};
  return {
    request: request === undefined ? undefined : packRequest(request),
    options: { ignoreSearch, ignoreMethod, ignoreVary },
  };
}

/** A cache whose entries another thread holds, in a `CustomCacheStorage` that is given this thread's messages. */
export class PostMessageCache extends Cache {
  readonly #name: string;
  readonly #options: PostMessageCacheOptions;

  constructor(name: string | (PostMessageCacheOptions & { name: string }), options: PostMessageCacheOptions = {}) {
    super();
    [this.#name, this.#options] = typeof name === "string" ? [name, options] : [name.name, name];
  }

  async match(request: CacheKey, options?: CacheQueryOptions): Promise<Response | undefined> {
    const found = await this.#call("match", query(request, options));
    return found && toResponse(found);
  }

  override async matchAll(request?: CacheKey, options?: CacheQueryOptions): Promise<Response[]> {
    return (await this.#call("matchAll", query(request, options))).map(toResponse);
  }

  async put(key: CacheKey, response: Response, options?: PutOptions): Promise<void> {
    const request = packRequest(key);
    assertStorable(request);
    await this.#call("put", { request, response: await packResponse(response), options: { ttl: options?.ttl } });
  }

  async delete(request: CacheKey, options?: CacheQueryOptions): Promise<boolean> {
    return this.#call("delete", query(request, options));
  }

  async keys(request?: CacheKey, options?: CacheQueryOptions): Promise<Request[]> {
    return (await this.#call("keys", query(request, options))).map(unpackRequest);
  }

  override clear(): Promise<void> {
    return this.#call("clear", {});
  }

  async #call<Name extends Operation>(operation: Name, args: Arguments): Promise<ResultOf<Name>> {
    const { timeout = 30_000, port = parentThread() } = this.#options;
    const requestID = crypto.randomUUID();
    let timer: ReturnType<typeof setTimeout> | undefined;
    countCall(port, 1);
    try {
      const reply = await new Promise<Reply>((resolve, reject) => {
        const problem = `The cache "${this.#name}" timed out after ${timeout} ms. Is handleMessage given this thread's messages?`;
        timer = setTimeout(() => reject(new DOMException(problem, "TimeoutError")), timeout);
        waiting.set(requestID, resolve);
        port.postMessage({ type: `cache:${operation}`, requestID, cacheName: this.#name, ...args } satisfies Call);
      });
      if (reply.type === "cache:error") throw toError(reply.name, reply.error);
      return reply.result as ResultOf<Name>;
    } finally {
      clearTimeout(timer);
      waiting.delete(requestID);
      countCall(port, -1);
    }
  }
}

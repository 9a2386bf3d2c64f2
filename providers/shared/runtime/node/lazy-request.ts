import type { IncomingMessage, ServerResponse } from "node:http";
import { TOKEN_HEADER, URL_HEADER } from "../../../../src/runtime/call-headers.ts";
import { copyHeaders, headersFrom, NativeRequest, standIn } from "./native.ts";
import type { RequestBody } from "./request-body.ts";

function abortSignalOf(outgoing: ServerResponse): AbortSignal {
  const controller = new AbortController();
  const closed = (): void => {
    if (!outgoing.writableEnded) controller.abort(new DOMException("The client has left.", "AbortError"));
  };
  if (outgoing.destroyed) closed();
  else outgoing.once("close", closed);
  return controller.signal;
}

/** Stands in for an incoming `Request`, and builds each part when it is first read. */
export class LazyRequest {
  readonly #url: string;
  readonly #incoming: IncomingMessage;
  readonly #outgoing: ServerResponse;
  readonly #body: RequestBody | undefined;
  #headers: Headers | undefined;
  #signal: AbortSignal | undefined;
  #native: Request | undefined;

  constructor(url: string, incoming: IncomingMessage, outgoing: ServerResponse, body: RequestBody | undefined) {
    this.#url = url;
    this.#incoming = incoming;
    this.#outgoing = outgoing;
    this.#body = body;
  }

  static toNative<Value>(value: Value): Value | Request {
    return typeof value === "object" && value !== null && #url in value ? value.#toNative() : value;
  }

  get url(): string {
    return this.#url;
  }

  get method(): string {
    return this.#incoming.method as string;
  }

  get headers(): Headers {
    if (!this.#headers) {
      this.#headers = headersFrom(this.#incoming.rawHeaders);
      if (this.#incoming.headers[TOKEN_HEADER] !== undefined) this.#headers.delete(TOKEN_HEADER);
      if (this.#incoming.headers[URL_HEADER] !== undefined) this.#headers.delete(URL_HEADER);
    }
    return this.#headers;
  }

  /** Lets the HTTP cache rule a header out without building `headers`. `name` is in lower case. */
  [Symbol.for("waybill.hasHeader")](name: string): boolean {
    return this.#headers ? this.#headers.has(name) : name in this.#incoming.headers;
  }

  get signal(): AbortSignal {
    this.#signal ??= abortSignalOf(this.#outgoing);
    return this.#signal;
  }

  get body(): ReadableStream<Uint8Array> | null {
    return this.#body ? (this.#native ?? this.#toNative()).body : null;
  }

  get bodyUsed(): boolean {
    return this.#native?.bodyUsed ?? false;
  }

  #toNative(): Request {
    if (!this.#native) {
      const init = { method: this.method, body: this.#body?.stream(), duplex: "half", signal: this.signal };
      this.#native = new NativeRequest(this.#url, init);
      // A native signal follows ours only while its Request is alive, and copies made from it follow that one.
      this.#outgoing.once("close", () => this.#native);
    }
    copyHeaders(this.headers, this.#native.headers);
    return this.#native;
  }
}

standIn(LazyRequest.prototype, NativeRequest.prototype, LazyRequest.toNative);

import { copyHeaders, headersFrom, NativeResponse, standIn } from "./native.ts";

export type PlainBody = string | Uint8Array<ArrayBuffer> | null;

/** Shared by the free copies of one response, so that what goes on the wire is worked out once for them all. */
export interface Repeated {
  headers?: string[];
  body?: string | Buffer;
}

export interface PlainParts {
  body: PlainBody;
  headers: string[] | Headers;
  repeated: Repeated | undefined;
}

const TEXT_HEADERS = ["content-type", "text/plain;charset=UTF-8"];
const JSON_HEADERS = ["content-type", "application/json"];
const NO_HEADERS: string[] = [];
const NAME = /^[\w!#$%&'*+.^`|~-]+$/;
const VALUE = /^[!-~](?:[ -~]*[!-~])?$/;

/** Undefined for a body that only the native class can hold. */
function plainBody(body: unknown): PlainBody | undefined {
  if (typeof body === "string") return body;
  if (body === null || body === undefined) return null;
  // Copied, as the standard asks: the caller may reuse its buffer.
  if (body instanceof Uint8Array) return new Uint8Array(body);
  if (body instanceof ArrayBuffer) return new Uint8Array(body.slice(0));
  return undefined;
}

/** Whether `init` is valid beyond doubt. Anything else is for the native class to judge. */
function isPlainInit(init: ResponseInit | undefined, body: PlainBody): boolean {
  if (init === undefined) return true;
  if (typeof init !== "object" || init === null || (init.statusText ?? "") !== "") return false;
  const { status = 200 } = init;
  if (!Number.isInteger(status) || status < 200 || status > 599) return false;
  return body === null || (status !== 204 && status !== 205 && status !== 304);
}

/** Names and values in turn. Undefined when `Headers` has to check or merge them. */
function plainHeaders(init: HeadersInit, defaults: string[]): string[] | undefined {
  if (init?.constructor !== Object) return undefined;
  const list: string[] = [];
  for (const [key, value] of Object.entries(init)) {
    const name = key.toLowerCase();
    if (typeof value !== "string" || !NAME.test(key) || !VALUE.test(value) || list.includes(name)) return undefined;
    list.push(name, value);
  }
  if (!list.some((item, index) => item === "content-type" && index % 2 === 0)) list.push(...defaults);
  return list;
}

function headersWith(init: HeadersInit | undefined, [, type]: string[]): Headers {
  const headers = new Headers(init);
  if (type && !headers.has("content-type")) headers.set("content-type", type);
  return headers;
}

/**
 * Stands in for `Response`. Making a native one, with its stream, costs more than all the rest of a small request,
 * so that is put off until something reads the body.
 */
export class LazyResponse {
  #body: PlainBody = null;
  #status = 200;
  #headers: string[] | Headers = NO_HEADERS;
  #native: Response | undefined;
  #repeated: Repeated | undefined;

  constructor(body?: BodyInit | null, init?: ResponseInit) {
    const plain = plainBody(body);
    if (plain !== undefined && isPlainInit(init, plain)) {
      this.#fill(plain, init, typeof plain === "string" ? TEXT_HEADERS : NO_HEADERS);
    } else {
      this.#native = new NativeResponse(body, init);
      this.#status = this.#native.status;
      this.#headers = this.#native.headers;
    }
  }

  static json(data: unknown, init?: ResponseInit): LazyResponse | Response {
    const text = JSON.stringify(data);
    if (text === undefined || !isPlainInit(init, text)) return NativeResponse.json(data, init);
    const response = new LazyResponse();
    response.#fill(text, init, JSON_HEADERS);
    return response;
  }

  static error(): Response {
    return NativeResponse.error();
  }

  static redirect(url: string | URL, status?: number): Response {
    return NativeResponse.redirect(url, status);
  }

  /** What `fetch` returns is a `Response` too. */
  static [Symbol.hasInstance](value: unknown): boolean {
    // biome-ignore lint/complexity/noThisInStatic: a subclass inherits this method, and must match only its own
    return Function.prototype[Symbol.hasInstance].call(this === LazyResponse ? NativeResponse : this, value);
  }

  /** The parts of a response that has needed no native one, ready to be written. */
  static plainParts(response: object): PlainParts | undefined {
    if (!(#body in response) || response.#native) return undefined;
    return { body: response.#body, headers: response.#headers, repeated: response.#repeated };
  }

  static toNative<Value>(value: Value): Value | Response {
    return typeof value === "object" && value !== null && #body in value ? value.#toNative() : value;
  }

  get status(): number {
    return this.#status;
  }

  get ok(): boolean {
    return this.#status < 300;
  }

  get statusText(): string {
    return this.#native?.statusText ?? "";
  }

  get type(): ResponseType {
    return "default";
  }

  get url(): string {
    return "";
  }

  get redirected(): boolean {
    return false;
  }

  get bodyUsed(): boolean {
    return this.#native?.bodyUsed ?? false;
  }

  get headers(): Headers {
    if (Array.isArray(this.#headers)) this.#headers = headersFrom(this.#headers);
    return this.#headers;
  }

  clone(): LazyResponse | Response {
    if (this.#native) return this.#toNative().clone();
    const copy = new LazyResponse();
    copy.#body = this.#body;
    copy.#status = this.#status;
    copy.#headers = Array.isArray(this.#headers) ? this.#headers : new Headers(this.#headers);
    return copy;
  }

  /** Lets the HTTP cache repeat a hit. A response that has needed a native one has no copy that costs nothing. */
  [Symbol.for("waybill.freeCopy")](): LazyResponse | undefined {
    if (this.#native) return undefined;
    const copy = this.clone() as LazyResponse;
    this.#repeated ??= {};
    copy.#repeated = this.#repeated;
    return copy;
  }

  #fill(body: PlainBody, init: ResponseInit | undefined, defaults: string[]): void {
    const headers = init?.headers;
    this.#body = body;
    this.#status = init?.status ?? 200;
    this.#headers =
      headers === undefined ? defaults : (plainHeaders(headers, defaults) ?? headersWith(headers, defaults));
  }

  #toNative(): Response {
    this.#native ??= new NativeResponse(this.#body, { status: this.#status });
    copyHeaders(this.headers, this.#native.headers);
    return this.#native;
  }
}

standIn(LazyResponse.prototype, NativeResponse.prototype, LazyResponse.toNative);
Object.defineProperty(LazyResponse, "name", { value: "Response" });

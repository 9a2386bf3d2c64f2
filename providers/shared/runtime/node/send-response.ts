import { Buffer } from "node:buffer";
import { type ServerResponse, STATUS_CODES } from "node:http";
import { LazyResponse, type PlainBody, type PlainParts, type Repeated } from "./lazy-response.ts";

/** Node joins a body that is text to the head, which beats a write of its own until the copy costs more. */
const LONGEST_JOINED = 4096;

/** Names and values in turn, less those that describe a connection: a fetched response brings its origin's. */
function headerList(headers: string[] | Headers, keepLength: boolean): string[] {
  const list: string[] = [];
  const add = (name: string, value: string): void => {
    if (name === "transfer-encoding" || name === "keep-alive") return;
    if (name === "connection" ? value === "close" : keepLength || name !== "content-length") list.push(name, value);
  };
  if (Array.isArray(headers)) {
    for (let index = 0; index < headers.length; index += 2) add(headers[index] as string, headers[index + 1] as string);
  } else {
    for (const [name, value] of headers) add(name, value);
  }
  return list;
}

function sendPlain(outgoing: ServerResponse, status: number, headers: string[] | Headers, body: PlainBody): void {
  // These two describe a body that they do not carry.
  const describesOnly = body === null && (status === 304 || outgoing.req.method === "HEAD");
  const list = headerList(headers, describesOnly);
  const length = body === null ? 0 : Buffer.byteLength(body);
  if (!describesOnly && status !== 204) list.push("content-length", String(length));
  outgoing.writeHead(status, list);
  // Node writes the head in the encoding of a string body, which would garble a header that is not ASCII.
  const latin1 = typeof body === "string" && !Array.isArray(headers) && list.some((text) => /[^ -~]/.test(text));
  outgoing.end(latin1 ? Buffer.from(body) : (body ?? undefined));
}

function sendRepeated(
  outgoing: ServerResponse,
  status: number,
  headers: string[],
  body: Uint8Array,
  wire: Repeated,
): void {
  if (!wire.headers) {
    const bytes = Buffer.from(body.buffer, body.byteOffset, body.length);
    wire.headers = [...headerList(headers, false), "content-length", String(bytes.length)];
    wire.body = bytes.length > LONGEST_JOINED ? bytes : bytes.toString("latin1");
  }
  outgoing.writeHead(status, wire.headers).end(wire.body, "latin1");
}

function sendParts(outgoing: ServerResponse, status: number, { headers, body, repeated }: PlainParts): void {
  // Headers that are no longer a list may have been edited.
  if (repeated && Array.isArray(headers) && body instanceof Uint8Array)
    sendRepeated(outgoing, status, headers, body, repeated);
  else sendPlain(outgoing, status, headers, body);
}

function drained(outgoing: ServerResponse): Promise<void> {
  return new Promise((resolve) => {
    const done = (): void => {
      outgoing.off("drain", done).off("close", done);
      resolve();
    };
    outgoing.on("drain", done).on("close", done);
  });
}

async function sendStream(outgoing: ServerResponse, response: Response, body: ReadableStream): Promise<void> {
  const reader = body.getReader();
  const cancel = (): Promise<void> => reader.cancel().catch(() => {});
  // A client waits for the head even when the first chunk is slow to come, as with server-sent events.
  const flush = setImmediate(() => outgoing.write(Buffer.alloc(0)));
  outgoing.once("close", cancel);
  try {
    outgoing.strictContentLength = true;
    outgoing.writeHead(response.status, headerList(response.headers, true));
    while (!outgoing.destroyed && outgoing.req.method !== "HEAD") {
      const { done, value } = await reader.read();
      clearImmediate(flush);
      if (done || outgoing.destroyed) break;
      if (!outgoing.write(value)) await drained(outgoing);
    }
    if (!outgoing.destroyed) outgoing.end();
  } finally {
    clearImmediate(flush);
    await cancel();
  }
}

export function sendStatus(outgoing: ServerResponse, status: number): void {
  outgoing.statusMessage = STATUS_CODES[status] ?? "";
  sendPlain(outgoing, status, ["content-type", "text/plain;charset=UTF-8"], outgoing.statusMessage);
}

/** Once the head is out, cutting the connection is the only way to say that the body is not whole. */
export function sendFailure(outgoing: ServerResponse, error: unknown): void {
  if (outgoing.destroyed) return;
  console.error("The response could not be sent:", error);
  if (outgoing.headersSent) outgoing.destroy();
  else sendStatus(outgoing, 500);
}

/** Never throws. Returns a promise only for a streamed body. */
export function sendResponse(outgoing: ServerResponse, response: Response): Promise<void> | undefined {
  try {
    const plain = LazyResponse.plainParts(response);
    if (plain) return void sendParts(outgoing, response.status, plain);
    if (response.bodyUsed) throw new TypeError("Its body has already been read.");
    if (response.statusText) outgoing.statusMessage = response.statusText;
    if (!response.body) return void sendPlain(outgoing, response.status, response.headers, null);
    return sendStream(outgoing, response, response.body).catch((error) => sendFailure(outgoing, error));
  } catch (error) {
    return void sendFailure(outgoing, error);
  }
}

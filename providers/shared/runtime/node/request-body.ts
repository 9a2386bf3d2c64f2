import type { IncomingMessage } from "node:http";

const CLIENT_LEFT = "The client left before the request's body was read.";
const READ_TOO_LATE = "The request's body was not read before its response and `waitUntil` work had ended.";

/** A request's body, read from the socket no faster than the handler takes it. */
export class RequestBody {
  readonly #incoming: IncomingMessage;
  #controller: ReadableStreamDefaultController<Uint8Array> | undefined;
  #failure: Error | undefined;

  constructor(incoming: IncomingMessage) {
    this.#incoming = incoming;
    // Node throws away a body that nobody has begun to read when the response ends, but `waitUntil` may want it.
    incoming.read(0);
  }

  stream(): ReadableStream<Uint8Array> {
    return new ReadableStream<Uint8Array>(
      {
        start: (controller) => this.#connect(controller),
        pull: () => void this.#incoming.resume(),
        cancel: () => {
          this.#controller = undefined;
          this.#incoming.resume();
        },
      },
      { highWaterMark: 0 },
    );
  }

  /** Skips what is still to come, so that the connection can carry its next request. */
  discard(): void {
    if (this.#incoming.complete) return;
    this.#fail(new Error(this.#incoming.socket.destroyed ? CLIENT_LEFT : READ_TOO_LATE));
    this.#incoming.resume();
  }

  #fail(error: Error): void {
    this.#failure = error;
    this.#controller?.error(error);
    this.#controller = undefined;
  }

  #connect(controller: ReadableStreamDefaultController<Uint8Array>): void {
    const incoming = this.#incoming;
    const { socket } = incoming;
    const lost = (): void => this.#fail(new Error(CLIENT_LEFT));
    this.#controller = controller;
    if (this.#failure) {
      this.#fail(this.#failure);
    } else if (incoming.destroyed || (socket.destroyed && !incoming.complete)) {
      lost();
    } else {
      // Once the response has ended, only the socket tells that the client has left.
      const closed = (): void => void (incoming.complete || lost());
      socket.once("close", closed);
      incoming.pause().on("error", lost);
      incoming.on("data", (chunk: Buffer) => {
        if (!this.#controller) return;
        incoming.pause();
        this.#controller.enqueue(new Uint8Array(chunk.buffer, chunk.byteOffset, chunk.length));
      });
      incoming.on("end", () => {
        socket.off("close", closed);
        this.#controller?.close();
        this.#controller = undefined;
      });
    }
  }
}

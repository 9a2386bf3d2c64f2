import { createServer, type RequestListener, type ServerResponse } from "node:http";
import type { Socket } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import type { Address } from "../supervisor/protocol.ts";
import { forward } from "./forward.ts";

const KEEP_ALIVE_MS = 5_000;
/** How long a stopping worker waits for the first request of a connection that was opened just before. */
const FIRST_REQUEST_MS = 1_000;
const SWEEP_MS = 25;

export interface WorkerServer {
  accept(socket: Socket): void;
  /** Resolves when every connection has closed. It may be called again, with another successor or none. */
  drain(successor: Address | undefined): Promise<void>;
}

/** An HTTP server for connections that the supervisor has accepted. */
export function workerServer(listener: RequestListener): WorkerServer {
  const latestResponses = new Map<Socket, ServerResponse | undefined>();
  let draining: { successor: Address | undefined; since: number } | undefined;

  // No limit on a whole request, which would cut a long upload. Its head must still come within `headersTimeout`.
  const options = { keepAliveTimeout: KEEP_ALIVE_MS, requestTimeout: 0, headersTimeout: 60_000 };
  const server = createServer(options, (incoming, outgoing) => {
    if (!incoming.socket.destroyed) latestResponses.set(incoming.socket, outgoing);
    if (draining) outgoing.shouldKeepAlive = false;
    if (draining?.successor) forward(incoming, outgoing, draining.successor);
    else listener(incoming, outgoing);
  });
  // Node enforces its timeouts from this event on, and this server never listens by itself.
  server.emit("listening");

  /** With a successor, a used connection ends as always: by its next response, or its keep-alive timeout. */
  function closeIdle({ successor, since }: NonNullable<typeof draining>): void {
    const waitedEnough = Date.now() - since > (successor ? 2 * KEEP_ALIVE_MS : FIRST_REQUEST_MS);
    for (const [socket, response] of latestResponses) {
      if (response ? !successor && response.writableFinished : waitedEnough) socket.destroy();
    }
  }

  return {
    accept(socket) {
      latestResponses.set(socket, undefined);
      socket.once("close", () => latestResponses.delete(socket));
      socket.allowHalfOpen = true;
      server.emit("connection", socket.setNoDelay());
    },
    async drain(successor) {
      draining = { successor, since: draining?.since ?? Date.now() };
      while (latestResponses.size > 0) {
        await sleep(SWEEP_MS);
        closeIdle(draining);
      }
    },
  };
}

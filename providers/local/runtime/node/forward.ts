import { type IncomingMessage, request, type ServerResponse } from "node:http";
import { pipeline } from "node:stream";
import { sendFailure } from "../../../shared/runtime/node/send-response.ts";
import type { Address } from "../supervisor/protocol.ts";

function without(names: RegExp, rawHeaders: string[]): string[] {
  return rawHeaders.filter((_, index) => !names.test(rawHeaders[index - (index % 2)] as string));
}

/**
 * Relays a request to the workers that took over from this one. Closing an idle connection instead would race with
 * the client's next request, and lose it.
 */
export function forward(incoming: IncomingMessage, outgoing: ServerResponse, successor: Address): void {
  const headers = without(/^(connection|expect)$/i, incoming.rawHeaders);
  if (incoming.headers.host === undefined) headers.push("host", "localhost");
  // Keep-alive, so that a successor which answers early reads on rather than resetting the upload.
  headers.push("connection", "keep-alive");
  const relayed = request({ ...successor, method: incoming.method, path: incoming.url, headers, agent: false });
  relayed.on("error", (error) => outgoing.headersSent || sendFailure(outgoing, error));
  relayed.on("response", (answer) => {
    const kept = without(/^(connection|keep-alive|transfer-encoding)$/i, answer.rawHeaders);
    outgoing.writeHead(answer.statusCode ?? 502, answer.statusMessage, kept).write(Buffer.alloc(0));
    pipeline(answer, outgoing, () => {});
  });
  outgoing.on("close", () => relayed.destroy());
  incoming.pipe(relayed);
}

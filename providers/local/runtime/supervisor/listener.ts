import { type AddressInfo, createServer, type Socket } from "node:net";
import type { Address, Release } from "./protocol.ts";

export const DEFAULT_HOST = "127.0.0.1";
const DEFAULT_PORT = 7777;

export interface Listener {
  /** As it was asked for, which may be a name. */
  host: string;
  /** Where a client on this machine connects. */
  address: Address;
  close(): void;
}

const LOOPBACK_OF: Record<string, string> = { "0.0.0.0": "127.0.0.1", "::": "::1" };

export function urlOf({ host, port }: Address): string {
  return `http://${host.includes(":") ? `[${host}]` : host}:${port}`;
}

/** The ports to try, best first. */
export function portChoices({ port, previousPort }: Pick<Release, "port" | "previousPort">): number[] {
  if (port) return [port];
  return [...(previousPort ? [previousPort] : []), ...(port === undefined ? [DEFAULT_PORT] : []), 0];
}

function explain(error: NodeJS.ErrnoException, host: string, port: number): Error {
  const reasons: Record<string, string> = {
    EADDRINUSE: `Port ${port} on ${host} is in use.\nStop the program that holds it, or give the service another \`port\`.`,
    EACCES: `This user may not listen on port ${port}.\nGive the service a \`port\` of 1024 or more.`,
  };
  const other = `Cannot listen on ${host} (${error.code}).\nSet \`host\` to an address of this machine.`;
  return new Error(reasons[error.code ?? ""] ?? other, { cause: error });
}

/** Connections are handed over unread, so that a worker gets every byte. */
export function listen(host: string, port: number, accept: (socket: Socket) => void): Promise<Listener> {
  return new Promise((resolve, reject) => {
    const server = createServer({ pauseOnConnect: true }, accept);
    server.on("error", (error) => reject(explain(error, host, port)));
    server.listen({ host, port, backlog: 4096 }, () => {
      const bound = server.address() as AddressInfo;
      const address = { host: LOOPBACK_OF[bound.address] ?? bound.address, port: bound.port };
      resolve({ host, address, close: () => void server.close() });
    });
  });
}

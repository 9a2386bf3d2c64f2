import { pathToFileURL } from "node:url";
import { compiledModule } from "../package-files.ts";
import { answerWith, type FetchHandler, forward, listenOnLoopback } from "./loopback.ts";
import { HOST_HEADER, matchesHost, ROUTES_VARIABLE, routedFetch } from "./routes.ts";

/**
 * The vendors' hosts, served on loopback. The Graph holds addresses in the vendors' own shapes, and each runtime is
 * made to reach them through this one gateway, which routes by host name.
 */
export interface Network {
  /** The gateway. It takes the host from `Host`, or from `HOST_HEADER`. */
  origin: string;
  /**
   * Serves a host, or every host under `*.suffix`, with a handler or from the loopback server at an origin. The
   * longest match wins. Serve a vendor's whole suffix in `open`, so that no request can reach the real one.
   */
  serve(host: string, destination: FetchHandler | string): void;
  serves(host: string): boolean;
  /** Whether it serves no host at all. */
  isEmpty(): boolean;
  /** Any other host is reached as usual. */
  fetch: typeof fetch;
  /** Variables that give a Node process the same `fetch`, for the hosts that are served by now. */
  nodeEnv(): Record<string, string>;
  close(): Promise<void>;
}

export async function openNetwork(): Promise<Network> {
  const destinations = new Map<string, FetchHandler | string>();
  const patternOf = (host: string): string | undefined =>
    [...destinations.keys()].filter((pattern) => matchesHost(pattern, host)).sort((a, b) => b.length - a.length)[0];

  const { origin, close } = await listenOnLoopback((request, response) => {
    const host = String(request.headers[HOST_HEADER] ?? request.headers.host).replace(/:\d+$/, "");
    const destination = destinations.get(patternOf(host) ?? "");
    delete request.headersDistinct[HOST_HEADER];
    if (!destination) response.writeHead(502).end(`The rehearsal does not serve ${host}.\n`);
    else if (typeof destination === "function") void answerWith(destination, `https://${host}`, request, response);
    else {
      const headers = Object.entries({ ...request.headersDistinct, host: [host] });
      forward(
        request,
        response,
        destination,
        headers.flatMap(([name, values = []]) => values.flatMap((value) => [name, value])),
      );
    }
  });
  const routes = (): { gateway: string; hosts: string[] } => ({ gateway: origin, hosts: [...destinations.keys()] });

  return {
    origin,
    close,
    serve: (host, destination) => void destinations.set(host, destination),
    serves: (host) => patternOf(host) !== undefined,
    isEmpty: () => destinations.size === 0,
    fetch: routedFetch(routes, fetch),
    nodeEnv: () => ({
      NODE_OPTIONS: `--import=${pathToFileURL(compiledModule("src/rehearsal/preload"))}`,
      [ROUTES_VARIABLE]: JSON.stringify(routes()),
    }),
  };
}

import { readFile } from "node:fs/promises";
import type { IncomingMessage, RequestListener, ServerResponse } from "node:http";
import { join } from "node:path";
import { Readable } from "node:stream";
import { copiedFile } from "../../../src/bundle/artifact-file.ts";
import { describeAsset, PUBLIC } from "../../../src/bundle/static-assets.ts";
import { answerWith, forward } from "../../../src/rehearsal/loopback.ts";
import { staticFiles } from "../../../src/runtime/assets/static-files.ts";
import type { RequestEvent } from "../../../src/runtime/events.ts";
import { type Route, STATIC_FOLDER } from "../output-layout.ts";
import type { Deployment } from "./deployments.ts";
import type { RunningFunction } from "./function-process.ts";

export interface Site {
  deployment: Deployment;
  folder: string;
  paths: string[];
  routes: Route[];
  /** By the path that routes name. */
  functions: Map<string, RunningFunction>;
  /** Vercel's scheduler passes deployment protection. Here it does so with this user agent. */
  schedulerAgent: string;
}

function refuse(response: ServerResponse, status: number, code: string): void {
  response.writeHead(status, { "content-type": "text/plain", "x-vercel-error": code }).end(`${code}\n`);
}

function asksForLogin({ protection, domains }: Deployment, host: string): boolean {
  if (protection === "none" || protection === "onlyPreviewDeployments") return false;
  return protection === "allDeployments" || host.endsWith(".vercel.app") || !domains.includes(host);
}

function staticAnswers({ folder, paths }: Site): (request: Request) => Promise<Response> {
  const fileOf = (path: string): string => join(folder, STATIC_FOLDER, path);
  const assets = paths
    .filter((path) => path.startsWith(STATIC_FOLDER))
    .map((path) => describeAsset(copiedFile(PUBLIC + path.slice(STATIC_FOLDER.length), join(folder, path)), false));
  const serve = staticFiles(assets, async ({ path }, range) =>
    (await readFile(fileOf(path))).subarray(range?.start, range && range.end + 1),
  )(() => new Response("NOT_FOUND\n", { status: 404 }));
  return async (request) => serve({ request } as RequestEvent);
}

/** Vercel takes the whole body before it invokes a function, and refuses a large one itself. */
async function invoke(
  { origin, maxBodyBytes }: RunningFunction,
  request: IncomingMessage,
  response: ServerResponse,
  proto: string,
): Promise<void> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of request) {
    size += chunk.length;
    if (size <= maxBodyBytes) chunks.push(chunk);
  }
  if (size > maxBodyBytes) return refuse(response, 413, "FUNCTION_PAYLOAD_TOO_LARGE");
  const { method, url, headersDistinct } = request;
  const headers = Object.entries({
    ...headersDistinct,
    "x-forwarded-host": headersDistinct.host,
    "x-forwarded-proto": [proto],
    "x-forwarded-for": ["127.0.0.1"],
    "x-real-ip": ["127.0.0.1"],
  }).flatMap(([name, values = []]) => values.flatMap((value) => [name, value]));
  forward(Object.assign(Readable.from(chunks), { method, url }) as IncomingMessage, response, origin, headers);
}

/** What stands in front of a deployment's functions: protection, routes and static files. */
export function cdn(site: Site): RequestListener {
  const { deployment, functions } = site;
  const serveStatic = staticAnswers(site);
  const routes = site.routes.map((route) => ({
    ...route,
    pattern: new RegExp(route.src, route.caseSensitive ? "" : "i"),
  }));

  return (request, response) => {
    const { method = "GET", url = "/", headers } = request;
    const host = headers.host ?? "";
    if (headers["user-agent"] !== site.schedulerAgent && asksForLogin(deployment, host)) {
      return refuse(response, 401, "Authentication Required");
    }
    const path = url.replace(/\?.*/s, "");
    const route = routes.find(({ pattern, methods }) => pattern.test(path) && (methods?.includes(method) ?? true));
    const invoked = functions.get(route?.dest ?? path);
    if (invoked) {
      const proto = deployment.domains.includes(host) ? "https" : "http";
      return void invoke(invoked, request, response, proto).catch(() => response.destroy());
    }
    if (route?.dest) return refuse(response, 404, "NOT_FOUND");
    const withRouteHeaders = async (asked: Request): Promise<Response> => {
      const answer = await serveStatic(asked);
      for (const [name, value] of Object.entries(route?.headers ?? {})) answer.headers.set(name, value);
      return answer;
    };
    void answerWith(withRouteHeaders, "https://cdn.invalid", request, response);
  };
}

import { statSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { join } from "node:path";
import { describeAsset, PUBLIC } from "../../../src/bundle/static-assets.ts";
import { answerWith, type LoopbackServer, listenOnLoopback } from "../../../src/rehearsal/loopback.ts";
import type { AssetReader } from "../../../src/runtime/assets/asset.ts";
import { staticFiles } from "../../../src/runtime/assets/static-files.ts";
import type { RequestEvent } from "../../../src/runtime/events.ts";
import { decodePath, pathOf } from "../../../src/runtime/request-path.ts";
import { type DeployContents, EDGE_FOLDER, HEADERS_FILE, readBuilt } from "../deploy-contents.ts";

export interface Cdn extends LoopbackServer {
  has(path: string): boolean;
}

const fold = (path: string): string => (decodePath(path) ?? path).toLowerCase();

/** Waybill writes exact paths alone, so Netlify's patterns are not needed here. */
function parseHeaders(text: string): Map<string, [string, string][]> {
  const blocks = text.split(/^(?=\/)/m).map((block) => block.trimEnd().split("\n"));
  const parseLine = (line: string): [string, string] => {
    const colon = line.indexOf(":");
    return [line.slice(0, colon).trim(), line.slice(colon + 1).trim()];
  };
  return new Map(blocks.map(([path = "", ...lines]) => [fold(path), lines.map(parseLine)]));
}

/** A deploy's static files. Like Netlify, it ignores case, and finds `/about.html` for `/about`. */
export async function openCdn(artifact: string, files: DeployContents["files"]): Promise<Cdn> {
  const { [HEADERS_FILE]: rulesFile, ...rest } = files;
  const rules = parseHeaders(rulesFile ? readBuilt(artifact, rulesFile).toString() : "");
  const served = Object.entries(rest).filter(([address]) => !address.startsWith(EDGE_FOLDER));
  const sources = new Map(served.map(([address, { path }]) => [address.toLowerCase(), join(artifact, path)]));
  const assets = served.map(([address, { path, digest }]) => {
    const copyOf = join(artifact, path);
    const file = { path: PUBLIC + address.slice(1).toLowerCase(), size: statSync(copyOf).size, sha256: digest };
    return describeAsset({ ...file, source: { copyOf } }, false);
  });
  const read: AssetReader = async ({ path, size }, range) =>
    (await readFile(sources.get(`/${path}`) ?? "")).subarray(range?.start, range ? range.end + 1 : size);
  const respond = staticFiles(assets, read)(() => new Response("Not Found", { status: 404 }));

  /** What to add to a path to name its file. */
  function suffixOf(path: string): string | undefined {
    const suffixes = path.endsWith("/") ? ["index.html"] : ["", ".html", "/index.html"];
    return suffixes.find((suffix) => sources.has(fold(path) + suffix));
  }

  async function answer(visit: Request): Promise<Response> {
    const url = new URL(visit.url);
    const path = pathOf(visit);
    url.pathname = path.toLowerCase() + (suffixOf(path) === ".html" ? ".html" : "");
    const request = new Request(url, { method: visit.method, headers: visit.headers });
    const response = await respond({ request } as RequestEvent);
    const headers = rules.get(fold(path)) ?? [];
    for (const [name] of headers) response.headers.delete(name);
    for (const [name, value] of headers) response.headers.append(name, value);
    return response;
  }

  const server = await listenOnLoopback((request, response) => answerWith(answer, "http://cdn", request, response));
  return { ...server, has: (path) => suffixOf(path) !== undefined };
}

import { posix } from "node:path";
import { gzipSync } from "node:zlib";
import type { BuildRequest } from "../../../src/bundle/artifact.ts";
import { type ArtifactFile, generatedFile } from "../../../src/bundle/artifact-file.ts";
import { PUBLIC } from "../../../src/bundle/static-assets.ts";
import { WaybillError } from "../../../src/errors.ts";
import { cronFields, parseCron } from "../../../src/plan/cron.ts";
import type { ServicePlan } from "../../../src/plan/plan.ts";
import type { FinishedBuild } from "../../vendor.ts";
import {
  CONFIG_FILE,
  FUNCTION_CONFIG,
  FUNCTION_FOLDER,
  type FunctionConfig,
  HANDLER,
  type OutputConfig,
  STATIC_FOLDER,
} from "../output-layout.ts";
import { cronPath } from "../runtime/settings.ts";
import { routesFor } from "./routes.ts";

const MB = 1024 * 1024;

const megabytes = (bytes: number): string => `${(bytes / MB).toFixed(1)} MB`;
const totalSize = (files: ArtifactFile[]): number => files.reduce((sum, { size }) => sum + size, 0);
const bytesOf = ({ source }: ArtifactFile): Uint8Array => ("bytes" in source ? source.bytes : new Uint8Array());
const jsonFile = (path: string, value: unknown): ArtifactFile =>
  generatedFile(path, `${JSON.stringify(value, null, 2)}\n`);

function functionConfig({ service, stack }: BuildRequest): FunctionConfig {
  const region = stack.vendors.vercel?.region;
  const regions = region ? [region] : undefined;
  if (service.runtime === "edge") return { runtime: "edge", entrypoint: HANDLER, regions };
  return {
    runtime: "nodejs24.x",
    handler: HANDLER,
    launcherType: "Nodejs",
    // The helpers would read and parse the body before the handler sees it.
    shouldAddHelpers: false,
    shouldAddSourcemapSupport: service.build.sourcemap,
    supportsResponseStreaming: true,
    regions,
  };
}

/** The Edge Runtime compiles a file only if it is imported as `?module`. */
function withWasmImports(code: ArtifactFile[]): ArtifactFile[] {
  const imports = code.filter(({ path }) => path.endsWith(".wasm")).map(({ path }) => `"./${posix.basename(path)}`);
  return code.map((file) => {
    if (file.path !== FUNCTION_FOLDER + HANDLER) return file;
    const source = new TextDecoder().decode(bytesOf(file));
    return generatedFile(
      file.path,
      imports.reduce((text, specifier) => text.split(`${specifier}"`).join(`${specifier}?module"`), source),
    );
  });
}

function checkEdgeFunction({ key, public: isPublic }: ServicePlan, code: ArtifactFile[], assets: number): string[] {
  if (!isPublic && assets > 0) {
    throw new WaybillError(
      `The service "${key}" is not public, and Vercel's Edge Runtime can serve static files only from the public CDN.`,
      "Set `assets: false` and import no hashed file, or remove `runtime: edge`.",
    );
  }
  const size = gzipSync(Buffer.concat(code.filter(({ path }) => !path.endsWith(".map")).map(bytesOf))).length;
  const problem = `The service "${key}" is ${megabytes(size)} compressed. Vercel's Edge Runtime allows 1 MB on Hobby, 2 MB on Pro and 4 MB on Enterprise.`;
  if (size > 4 * MB) throw new WaybillError(problem, "Set `build.minify`, or remove `runtime: edge`.");
  return size > MB ? [problem] : [];
}

function checkFunctionSize({ key }: ServicePlan, files: ArtifactFile[]): void {
  if (totalSize(files) <= 250 * MB) return;
  throw new WaybillError(
    `The service "${key}" is ${megabytes(totalSize(files))} with its static files, and Vercel allows a function 250 MB.`,
    "Move the largest files to a directory store.",
  );
}

function uploadWarnings({ key }: ServicePlan, files: ArtifactFile[]): string[] {
  const size = totalSize([...new Map(files.map((file) => [file.sha256, file])).values()]);
  if (files.length <= 15_000 && size <= 100 * MB) return [];
  return [
    `The service "${key}" uploads ${files.length} files of ${megabytes(size)}. Vercel may refuse more than 15,000 files, or 100 MB on Hobby.`,
  ];
}

/** Lays a build out as Vercel's Build Output API wants it. */
export function buildOutput(build: FinishedBuild, request: BuildRequest): Pick<FinishedBuild, "files" | "warnings"> {
  const { service } = request;
  const published = build.files.filter(({ path }) => path.startsWith(PUBLIC));
  const code = build.files.filter(({ path }) => !path.startsWith(PUBLIC));
  const publishedIn = (folder: string): ArtifactFile[] =>
    published.map((file) => ({ ...file, path: folder + file.path.slice(PUBLIC.length) }));

  const onEdge = service.runtime === "edge";
  // On Node the function has its own copy, for `localFetch`, the `public` directory and a service that is not public.
  const inFunction = onEdge ? withWasmImports(code) : [...code, ...publishedIn(FUNCTION_FOLDER + PUBLIC)];
  const edgeWarnings = onEdge ? checkEdgeFunction(service, inFunction, published.length) : [];
  checkFunctionSize(service, inFunction);

  const config: OutputConfig = {
    version: 3,
    routes: routesFor(service, service.public ? build.assets : []),
    crons: service.cron.map((cron, index) => ({
      path: cronPath(index),
      schedule: cronFields(parseCron(cron)).join(" "),
    })),
  };
  const files = [
    jsonFile(CONFIG_FILE, config),
    jsonFile(FUNCTION_FOLDER + FUNCTION_CONFIG, functionConfig(request)),
    ...inFunction,
    ...(service.public ? publishedIn(STATIC_FOLDER) : []),
  ];
  return { files, warnings: [...build.warnings, ...edgeWarnings, ...uploadWarnings(service, files)] };
}

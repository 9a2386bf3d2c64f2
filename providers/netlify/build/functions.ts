import { readFileSync } from "node:fs";
import { join } from "node:path";
import { unzipSync, zipSync } from "fflate";
import type { BuildRequest } from "../../../src/bundle/artifact.ts";
import { type ArtifactFile, generatedFile } from "../../../src/bundle/artifact-file.ts";
import { literal } from "../../../src/bundle/module-writer.ts";
import { PUBLIC } from "../../../src/bundle/static-assets.ts";
import { importFile } from "../../../src/import-file.ts";
import type { ServicePlan } from "../../../src/plan/plan.ts";
import type { FinishedBuild } from "../../vendor.ts";
import { type PackagedFunction, type Route, WEB_FUNCTION } from "../deploy-contents.ts";
import { scheduleOf } from "../schedules.ts";
import { locateTool, ZIP_IT } from "../tools.ts";
import { cdnFiles } from "./cdn-files.ts";
import { checkSize, packageOnce, withContents } from "./packaging.ts";

const NODE_VERSION = "24";
const WRITING_METHODS = ["POST", "PUT", "PATCH", "DELETE", "OPTIONS"];

interface Zipped {
  path: string;
  runtimeVersion: string;
  invocationMode: string;
  bootstrapVersion: string;
  runtimeAPIVersion: number;
  routes?: Route[];
}

interface ZipIt {
  zipFunction(entry: string, destination: string, options: object): Promise<Zipped>;
}

/** By function name. Netlify's tool reads `config` from this text, and tells a streaming function by its export. */
function entriesOf({ cron }: ServicePlan): [name: string, source: string][] {
  const entry = (call: string, config: object): string =>
    `import service from "./server/main.mjs";
export default async (request, context) => service.${call};
export const config = ${literal(config)};
`;
  const scheduled = cron.map((written, index): [string, string] => {
    const schedule = scheduleOf(written, index);
    return [schedule.name, entry(`scheduled(${literal(written)}, context)`, { schedule: schedule.cron })];
  });
  return [[WEB_FUNCTION, entry("fetch(request, context)", { path: "/*" })], ...scheduled];
}

/** A static file answers before the function, but only a request to read it. */
function behindStaticFiles({ pattern, expression }: Route): Route[] {
  return [
    { pattern, expression, methods: WRITING_METHODS },
    { pattern, expression, prefer_static: true },
  ];
}

/** The tool lists files in the order that it finds them, with the modes that they have on this machine. */
function reproducible(zip: Uint8Array, what: string): Uint8Array {
  const entries = Object.entries(unzipSync(zip)).sort(([a], [b]) => (a < b ? -1 : 1));
  const unpackedSize = entries.reduce((sum, [, bytes]) => sum + bytes.length, 0);
  checkSize(`${what}, unpacked,`, unpackedSize, 250);
  // A zip records local time, so this is the same in every zone.
  const options = { mtime: new Date(1980, 0, 2), os: 3, attrs: 0o100644 << 16 };
  const repacked = zipSync(Object.fromEntries(entries), options);
  checkSize(what, repacked.length, 50);
  return repacked;
}

function describeFunction(zipped: Zipped, archive: ArtifactFile): PackagedFunction {
  const { runtimeVersion, invocationMode, bootstrapVersion, runtimeAPIVersion, routes = [] } = zipped;
  return {
    path: archive.path,
    digest: archive.sha256,
    runtime: runtimeVersion,
    invocationMode,
    config: {
      ...(routes.length > 0 && { routes: routes.flatMap(behindStaticFiles) }),
      build_data: { bootstrapVersion, runtimeAPIVersion },
    },
  };
}

export async function finishFunctions(
  build: FinishedBuild,
  { service, paths }: BuildRequest,
): Promise<Pick<FinishedBuild, "files" | "warnings">> {
  const tool = locateTool(ZIP_IT, paths.root);
  // Anyone can read the CDN, so a service that is not public carries its static files itself.
  const site = service.public ? await cdnFiles(build, service) : { files: {}, generated: [] };
  const carried = build.files.filter(({ path }) => !service.public || !path.startsWith(PUBLIC));
  const entries = entriesOf(service);
  const sources = [...carried, ...entries.map(([name, source]) => generatedFile(`${name}.mjs`, source))];

  const packaged = await packageOnce(build, sources, [tool.version, NODE_VERSION], async (staging) => {
    const { zipFunction }: ZipIt = await importFile(tool.main);
    const config = { nodeBundler: "none", nodeVersion: NODE_VERSION, includedFiles: ["server/**", `${PUBLIC}**`] };
    const functions: Record<string, PackagedFunction> = {};
    const archives: ArtifactFile[] = [];
    for (const [name] of entries) {
      const options = { basePath: staging, config: { "*": config } };
      const zipped = await zipFunction(join(staging, `${name}.mjs`), join(staging, "zipped"), options);
      const bytes = reproducible(readFileSync(zipped.path), `The function of "${service.key}"`);
      const archive = generatedFile(`netlify/functions/${name}.zip`, bytes);
      archives.push(archive);
      functions[name] = describeFunction(zipped, archive);
    }
    return { functions, edgeBundles: {}, archives };
  });
  return withContents(build, packaged, site);
}

import { execFile } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { promisify } from "node:util";
import { gzipSync } from "node:zlib";
import type { BuildRequest } from "../../../src/bundle/artifact.ts";
import { generatedFile } from "../../../src/bundle/artifact-file.ts";
import { PUBLIC } from "../../../src/bundle/static-assets.ts";
import { messageOf, WaybillError } from "../../../src/errors.ts";
import { importFile } from "../../../src/import-file.ts";
import type { FinishedBuild } from "../../vendor.ts";
import { type DeployContents, EDGE_FOLDER, WEB_FUNCTION } from "../deploy-contents.ts";
import { opaquePath } from "../runtime/cdn.ts";
import { denoCommand, EDGE_BUNDLER, locateTool, type Tool } from "../tools.ts";
import { checkSize, packageOnce, siteFile, withContents } from "./packaging.ts";

const FORMAT = "eszip2";
const ENTRY = generatedFile(
  `${WEB_FUNCTION}.mjs`,
  `import service from "./server/main.mjs";
export default (request, context) => service.fetch(request, context);
`,
);

interface EdgeBundler {
  generateManifest(options: object): { manifest: object };
  validateManifest(manifest: object): void;
}

/** Runs the bundler's own script. Its `bundle()` would also look for updates, download a Deno and run the app's code. */
async function writeEszip(tool: Tool, root: string, staging: string): Promise<Uint8Array> {
  const { program, args, env } = denoCommand(root);
  const job = {
    basePath: staging,
    destPath: join(staging, "bundle.eszip"),
    externals: [],
    functions: [{ name: WEB_FUNCTION, path: join(staging, ENTRY.path) }],
    importMapData: JSON.stringify({ imports: {}, scopes: {} }),
  };
  const script = ["--allow-read", "--allow-env", `--allow-write=${staging}`, join(tool.folder, "deno/bundle.ts")];
  await promisify(execFile)(program, [...args, ...script, JSON.stringify(job)], {
    cwd: staging,
    env: { ...process.env, ...env },
  }).catch((error: Error & { stderr?: string }) => {
    throw new WaybillError(`Netlify's edge bundler failed:\n${error.stderr || messageOf(error)}`);
  });
  return readFileSync(job.destPath);
}

async function manifestFor(tool: Tool, hash: string): Promise<string> {
  const { generateManifest, validateManifest }: EdgeBundler = await importFile(tool.main);
  const { manifest } = generateManifest({
    bundles: [{ extension: ".eszip", format: FORMAT, hash }],
    functions: [{ name: WEB_FUNCTION, path: ENTRY.path }],
    declarations: [{ function: WEB_FUNCTION, path: "/*" }],
    importMap: "netlify:import-map",
  });
  validateManifest(manifest);
  return JSON.stringify(manifest);
}

/** The edge function answers every request, and reads static files from the CDN behind it. */
export async function finishEdgeFunction(
  build: FinishedBuild,
  { service, paths }: BuildRequest,
): Promise<Pick<FinishedBuild, "files" | "warnings">> {
  const tool = locateTool(EDGE_BUNDLER, paths.root);
  const sources = [ENTRY, ...build.files.filter(({ path }) => !path.startsWith(PUBLIC))];
  const packaged = await packageOnce(build, sources, [tool.version], async (staging) => {
    const bytes = await writeEszip(tool, paths.root, staging);
    checkSize(`The edge function of "${service.key}", compressed,`, gzipSync(bytes).length, 20);
    const bundle = generatedFile("netlify/edge/bundle.eszip", bytes);
    const edgeBundles = { [FORMAT]: { path: bundle.path, digest: bundle.sha256 } };
    return { functions: {}, edgeBundles, archives: [bundle] };
  });

  const files: DeployContents["files"] = {};
  const generated = [];
  for (const bundle of packaged.archives) {
    const manifest = generatedFile("netlify/edge/manifest.json", await manifestFor(tool, bundle.sha256));
    files[`${EDGE_FOLDER}/${bundle.sha256}.eszip`] = siteFile(bundle);
    files[`${EDGE_FOLDER}/manifest.json`] = siteFile(manifest);
    generated.push(manifest);
  }
  for (const file of build.files.filter(({ path }) => path.startsWith(PUBLIC))) {
    files[await opaquePath(file.path.slice(PUBLIC.length))] = siteFile(file);
  }
  return withContents(build, packaged, { files, generated });
}

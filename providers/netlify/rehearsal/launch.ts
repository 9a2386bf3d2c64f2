import { mkdirSync, readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { pathToFileURL } from "node:url";
import { compiledModule } from "../../../src/package-files.ts";
import { toolFolder } from "../../../src/tool-folder.ts";
import type { StageContext } from "../../rehearsal.ts";
import { readBuilt, type Upload } from "../deploy-contents.ts";
import { denoCommand, EDGE_BUNDLER, FUNCTIONS_DEV, locateTool } from "../tools.ts";
import type { EdgeJob, FunctionJob } from "./host-protocol.ts";
import { type Instance, instanceOf } from "./instance.ts";

export interface Launch extends StageContext {
  artifact: string;
  /** This deploy's own. Archives are copied here, since the next build replaces the artifact. */
  folder: string;
  env: Record<string, string>;
}

export function functionInstance(
  { name, archive, schedule }: { name: string; archive: Upload; schedule?: string },
  launch: Launch,
): Instance {
  const functionsDev = locateTool(FUNCTIONS_DEV, launch.root);
  const devUtils = locateTool({ ...FUNCTIONS_DEV, name: "@netlify/dev-utils" }, functionsDev.folder);
  const folder = join(launch.folder, name);
  mkdirSync(join(folder, "archives"), { recursive: true });
  writeFileSync(join(folder, "archives", `${name}.zip`), readBuilt(launch.artifact, archive));
  const modules = { functionsDev: functionsDev.main, devUtils: devUtils.main };
  const job: FunctionJob = { name, schedule, folder, modules };
  // Netlify's emulator loads any AWS credentials that it finds in the home folder.
  const own = { HOME: folder, TMPDIR: folder, TZ: "UTC", NODE_COMPILE_CACHE: toolFolder("netlify-compile-cache") };
  const args = [compiledModule("providers/netlify/rehearsal/function-host"), JSON.stringify(job)];
  const env = { ...launch.env, ...own, ...launch.network.nodeEnv() };
  return instanceOf({ program: process.execPath, args, cwd: folder, env }, launch.log);
}

export function edgeInstance(archive: Upload, cdnOrigin: string, launch: Launch): Instance {
  const { folder, root } = launch;
  const deno = denoCommand(root);
  const vendored = join(locateTool(EDGE_BUNDLER, root).folder, "deno/vendor/deno.land/x");
  const eszip = readdirSync(vendored).find((name) => name.startsWith("eszip@")) ?? "eszip";
  const eszipModule = pathToFileURL(join(vendored, eszip, "eszip.ts")).href;
  const job: EdgeJob = { bundle: join(folder, "bundle.eszip"), folder, eszipModule, cdnOrigin };
  writeFileSync(job.bundle, readBuilt(launch.artifact, archive));
  const permissions = ["--allow-net", "--allow-env", "--allow-read", "--allow-write=."];
  const args = [
    ...deno.args,
    ...permissions,
    compiledModule("providers/netlify/rehearsal/edge-host"),
    JSON.stringify(job),
  ];
  const { NODE_OPTIONS: _, ...routes } = launch.network.nodeEnv();
  return instanceOf({ ...deno, args, cwd: folder, env: { ...launch.env, ...deno.env, ...routes } }, launch.log);
}

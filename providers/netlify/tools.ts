import { existsSync, readFileSync, realpathSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { pathToFileURL } from "node:url";
import { WaybillError } from "../../src/errors.ts";
import { locateOptionalPackage, type OptionalPackage } from "../../src/optional-package.ts";
import type { Plan } from "../../src/plan/plan.ts";
import type { VendorPackages } from "../vendor.ts";

export const ZIP_IT: OptionalPackage = { name: "@netlify/zip-it-and-ship-it", purpose: "Building a Netlify function" };
export const FUNCTIONS_DEV: OptionalPackage = {
  name: "@netlify/functions-dev",
  purpose: "Rehearsing a Netlify function",
};
export const EDGE_BUNDLER: OptionalPackage = {
  name: "@netlify/edge-bundler",
  purpose: "Building a Netlify edge function",
};
export const DENO: OptionalPackage = { name: "deno", purpose: "Building a Netlify edge function" };

export interface Tool {
  folder: string;
  version: string;
  /** The URL of its main module. These packages export to `import` alone, so `require.resolve` cannot find it. */
  main: string;
}

export function locateTool(optional: OptionalPackage, root: string): Tool {
  const folder = realpathSync(locateOptionalPackage(optional, root));
  const { version, main = "dist/main.js" } = JSON.parse(readFileSync(join(folder, "package.json"), "utf8"));
  return { folder, version, main: pathToFileURL(join(folder, main)).href };
}

export interface DenoCommand {
  program: string;
  /** `run`, and the flags that let it import the edge bundler's vendored modules and nothing from the network. */
  args: string[];
  env: Record<string, string>;
}

export function denoCommand(root: string): DenoCommand {
  const program = join(locateTool(DENO, root).folder, process.platform === "win32" ? "deno.exe" : "deno");
  if (!existsSync(program)) {
    throw new WaybillError("The package deno was installed without its program.", "Run `npx deno --version` once.");
  }
  const importMap = join(locateTool(EDGE_BUNDLER, root).folder, "deno/vendor/import_map.json");
  const offline = ["--no-remote", "--no-config", "--no-lock", `--import-map=${importMap}`];
  return {
    program,
    args: ["run", "--quiet", "--no-prompt", ...offline],
    env: { DENO_NO_UPDATE_CHECK: "1", DENO_DIR: join(root, ".waybill", "cache", "deno"), NO_COLOR: "1" },
  };
}

export function packages({ services }: Plan): VendorPackages {
  const runtimes = Object.values(services).flatMap(({ target, runtime }) => (target === "netlify" ? [runtime] : []));
  const edge = runtimes.includes("edge") ? [EDGE_BUNDLER, DENO] : [];
  return runtimes.includes(undefined) ? { deploy: [ZIP_IT, ...edge], rehearsal: [FUNCTIONS_DEV] } : { deploy: edge };
}

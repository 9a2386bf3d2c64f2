import { existsSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { WaybillError } from "./errors.ts";
import { packageRoot, readPackageJson } from "./package-files.ts";

/** An optional peer dependency: an SDK or tool that only some targets need. */
export interface OptionalPackage {
  name: string;
  /** Completes "... needs the package X", as in "Deploying to Cloudflare". */
  purpose: string;
  /** The oldest major version of Node that it runs on. */
  node?: number;
  /** Its versions, where Waybill's package.json does not give them. */
  range?: string;
}

/** The package's folder: the project's own copy, or else one beside Waybill. */
export function findOptionalPackage(name: string, root: string): string | undefined {
  return [root, packageRoot]
    .flatMap((from) => createRequire(join(from, "package.json")).resolve.paths(name) ?? [])
    .map((modules) => join(modules, name))
    .find((folder) => existsSync(join(folder, "package.json")));
}

export function installCommand(...names: string[]): string {
  const versions = readPackageJson().peerDependencies ?? {};
  return `npm install --save-dev ${names.map((name) => `"${name}@${versions[name] ?? "latest"}"`).join(" ")}`;
}

/** The package's folder, or an error that says exactly what to install. */
export function locateOptionalPackage({ name, purpose, node = 0 }: OptionalPackage, root: string): string {
  if (Number.parseInt(process.versions.node, 10) < node) {
    throw new WaybillError(
      `${purpose} needs Node ${node} or later for ${name}, and this is Node ${process.versions.node}.`,
      `Switch to a newer Node, or add one to the project and run Waybill through npx: npm install --save-dev node@24`,
    );
  }
  const folder = findOptionalPackage(name, root);
  if (folder) return folder;
  throw new WaybillError(`${purpose} needs the package ${name}.`, `Install it with: ${installCommand(name)}`);
}

/**
 * Loads the package, or one module of it, which is much faster for a large SDK.
 *
 * @example
 * const { R2Bucket } = requireOptional<typeof import("@pulumi/cloudflare/r2bucket.js")>(SDK, root, "r2bucket");
 */
export function requireOptional<Module>(optional: OptionalPackage, root: string, module?: string): Module {
  const require = createRequire(join(locateOptionalPackage(optional, root), "package.json"));
  return require(module ? `${optional.name}/${module}` : optional.name);
}

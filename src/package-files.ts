import { readFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { fileURLToPath } from "node:url";

const parent = dirname(dirname(fileURLToPath(import.meta.url)));

/** The folder that holds Waybill's package.json, whether this runs from source or from dist/. */
export const packageRoot: string = basename(parent) === "dist" ? dirname(parent) : parent;

/** The compiled file of one of Waybill's modules, named as in `providers/local/runtime/folder`. */
export function compiledModule(name: string): string {
  return join(packageRoot, "dist", `${name}.js`);
}

export interface PackageJson {
  version: string;
  dependencies?: Record<string, string>;
  devDependencies?: Record<string, string>;
  peerDependencies?: Record<string, string>;
}

export function readPackageJson(): PackageJson {
  return JSON.parse(readFileSync(join(packageRoot, "package.json"), "utf8"));
}

import { statSync } from "node:fs";
import { isAbsolute, resolve } from "node:path";
import { relativePath } from "./paths.ts";

/** How generated code imports a file that the manifest names. */
export function fileSpecifier(appDir: string, path: string): string {
  return `./${relativePath(appDir, resolve(appDir, path))}`;
}

/** The same for a name that is either a file or a package. */
export function moduleSpecifier(appDir: string, name: string): string {
  const isFile = isAbsolute(name) || statSync(resolve(appDir, name), { throwIfNoEntry: false })?.isFile();
  return isFile ? fileSpecifier(appDir, name) : name;
}

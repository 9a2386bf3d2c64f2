import { realpathSync, statSync } from "node:fs";
import { dirname, join, relative, resolve } from "node:path";
import type { ProjectPaths } from "../bundle/artifact.ts";
import { readProjectFile } from "./project-file.ts";

function programFolder(root: string): string {
  const main = resolve(root, readProjectFile(root)?.main ?? ".");
  return statSync(main, { throwIfNoEntry: false })?.isFile() ? dirname(main) : main;
}

/**
 * A file of the project, as a vendor's plugin must be told it. The engine starts plugins in the program's folder. An
 * absolute path would show as a change on every other machine.
 */
export function pathForPlugin({ root, pluginDir }: ProjectPaths, path: string): string {
  return relative(realpathSync(pluginDir ?? programFolder(root)), join(realpathSync(root), path));
}

/**
 * The same for an asset or archive, which the engine reads too. It takes `..` from the folder's name as written, and a
 * plugin from where the folder really is. Where a link makes those differ, as under pnpm, only an absolute path suits
 * both. That shows as no change, since archives are compared by their hashes.
 */
export function pathForArchive(paths: ProjectPaths, path: string): string {
  const file = join(realpathSync(paths.root), path);
  const fromFolder = pathForPlugin(paths, path);
  return resolve(paths.pluginDir ?? programFolder(paths.root), fromFolder) === resolve(paths.root, path)
    ? fromFolder
    : file;
}

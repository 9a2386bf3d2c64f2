import { existsSync, realpathSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { isWithin } from "../bundle/paths.ts";
import type { ProjectLocation } from "../engine/locate-project.ts";
import { packageRoot } from "../package-files.ts";
import { type Plan, storesOf } from "../plan/plan.ts";

/** What a version of the app is made from. Paths are absolute, and need not exist. */
export interface Sources {
  files: Set<string>;
  /** Each folder with all that is below it, or with the files that pass its test. */
  trees: { folder: string; includes?(file: string): boolean }[];
}

/** The bundler reads these beside each file, and above it. */
const SETTINGS = ["package.json", "tsconfig.json", "jsconfig.json"];

/** A pattern's folder and extension: enough to hear of a new match, and not of all that the app writes. */
function treeOfPattern(appDir: string, pattern: string): Sources["trees"][number] {
  const base = pattern.replace(/[^/]*[*?[{(].*$/, "");
  const extension = base === pattern ? "" : (/\.\w+$/.exec(pattern)?.[0] ?? "");
  return { folder: resolve(appDir, base), includes: (file) => file.endsWith(extension) };
}

/** @param bundled The files that the bundler has read. */
export function sourcesOf(paths: ProjectLocation, stack: string, bundled: Set<string>, plan?: Plan): Sources {
  const appDir = realpathSync(paths.appDir);
  const named = [paths.manifestFile, join(appDir, ".env"), join(appDir, `.env.${stack}`)];
  const own = [...bundled].filter(
    (file) => !file.includes("/node_modules/") && !isWithin(join(packageRoot, "dist"), file),
  );
  const folders = new Set([appDir, ...own.map(dirname)]);
  for (const folder of folders) if (folder !== appDir && isWithin(appDir, folder)) folders.add(dirname(folder));
  const settings = [...folders].flatMap((folder) => SETTINGS.map((name) => join(folder, name)));

  const services = Object.values(plan?.services ?? {});
  const whole = [...services.map(({ assets }) => assets), ...(plan ? storesOf(plan) : []).map((s) => s.migrations)];
  const patterns = services.flatMap(({ files }) => files).filter((pattern) => !pattern.startsWith("!"));
  const embedded = patterns.map((pattern) => treeOfPattern(appDir, pattern));
  return {
    files: new Set([
      ...named.flatMap((file) => (existsSync(file) ? [file, realpathSync(file)] : file)),
      ...own,
      ...settings,
    ]),
    trees: [...whole.flatMap((path) => (path === undefined ? [] : { folder: resolve(appDir, path) })), ...embedded],
  };
}

import { execFile } from "node:child_process";
import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { promisify } from "node:util";

/** Installs one package into an empty folder, with the registry settings of the project at `root`. Runs no scripts. */
export async function npmInstall(spec: string, folder: string, root: string): Promise<void> {
  await writeFile(join(folder, "package.json"), '{ "private": true }\n');
  const flags = ["--prefix", folder, "--ignore-scripts", "--no-audit", "--no-fund", "--no-update-notifier"];
  await promisify(execFile)("npm", ["install", ...flags, spec], { cwd: root, timeout: 600_000 });
}

import { execFile } from "node:child_process";
import { existsSync, realpathSync } from "node:fs";
import { homedir } from "node:os";
import { delimiter, join, resolve, sep } from "node:path";
import { promisify } from "node:util";
import { ENGINE_VERSION, isRecentEnough } from "./version.ts";

export function pinnedEngineFolder(env: NodeJS.ProcessEnv): string {
  return resolve(env.PULUMI_HOME || join(homedir(), ".pulumi"), "versions", ENGINE_VERSION);
}

export const ENGINE_BINARY: string = join("bin", "pulumi");

/** The user's own `pulumi` if it is recent enough, else the pinned one of an earlier run. Installs nothing. */
export async function findEngine(env: NodeJS.ProcessEnv = process.env): Promise<string | undefined> {
  const pinned = join(pinnedEngineFolder(env), ENGINE_BINARY);
  for (const folder of (env.PATH ?? "").split(delimiter).filter(Boolean)) {
    const candidate = resolve(folder, "pulumi");
    if (!existsSync(candidate) || isNpmLauncher(candidate)) continue;
    if (candidate === pinned || isRecentEnough(await versionOf(candidate, env))) return candidate;
  }
  return existsSync(pinned) ? pinned : undefined;
}

// Asking the npm package for its version would start a download.
function isNpmLauncher(file: string): boolean {
  return [file, realpathSync(file)].some((path) => path.split(sep).includes("node_modules"));
}

export async function versionOf(binary: string, env: NodeJS.ProcessEnv = process.env): Promise<string> {
  const options = { env: { ...env, PULUMI_SKIP_UPDATE_CHECK: "true" }, timeout: 30_000 };
  return promisify(execFile)(binary, ["version"], options).then(
    ({ stdout }) => stdout.trim(),
    () => "",
  );
}

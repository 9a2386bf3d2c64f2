import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { type Release, WORKER_FILE } from "./protocol.ts";

export const INSTALL_BUN = "Put Bun 1.5 or later on PATH, or add it to the project: npm install --save-dev bun.";

/** Bun would otherwise report its crashes to its makers. */
export const BUN_ENVIRONMENT = { DO_NOT_TRACK: "1" };

/** Throws unless `program` is a Bun that is known to take connections from a supervisor. */
export function bunVersion(program: string): string {
  const version = spawnSync(program, ["--version"], { encoding: "utf8" }).stdout?.trim() ?? "";
  const [major = 0, minor = 0] = version.split(".").map(Number);
  if (major > 1 || (major === 1 && minor >= 5)) return version;
  throw new Error(`The target "bun" needs Bun 1.5 or later, and ${major ? `this is ${version}` : "none was found"}.`);
}

/** @param bun The program, for a service on Bun. */
export function workerCommand(artifactFolder: string, bun?: string): Release["command"] {
  const worker = join(artifactFolder, WORKER_FILE);
  // Left to itself, Bun would hand the service the deployer's .env, and download any package that it cannot find.
  return bun ? [bun, "--no-env-file", "--no-install", worker] : [process.execPath, "--enable-source-maps", worker];
}

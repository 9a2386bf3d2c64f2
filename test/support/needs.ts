import { spawnSync } from "node:child_process";

/** For `describe.runIf`. A missing tool fails the run in CI, and is skipped with a warning elsewhere. */
export function needs(tool: string, present: boolean, fix: string) {
  if (present) return true;
  if (process.env.CI) throw new Error(`${tool} is missing, so its tests cannot run. ${fix}`);
  process.stderr.write(`\n!!! SKIPPING the tests that need ${tool}: it is missing. ${fix}\n\n`);
  return false;
}

export const hasRedis = () =>
  needs("redis-server", spawnSync("redis-server", ["--version"]).status === 0, "Install Redis and put it on PATH.");

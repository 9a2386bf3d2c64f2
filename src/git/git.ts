import { spawnSync } from "node:child_process";
import { WaybillError } from "../errors.ts";

interface GitOptions {
  cwd: string;
  env?: NodeJS.ProcessEnv;
}

export function git(args: string[], { cwd, env }: GitOptions): string {
  // Without GIT_OPTIONAL_LOCKS, even a command that only reads may rewrite the index.
  const settings = { ...process.env, GIT_OPTIONAL_LOCKS: "0", ...env };
  const { status, stdout, stderr, error } = spawnSync("git", args, {
    cwd,
    env: settings,
    encoding: "utf8",
    maxBuffer: 2 ** 30,
  });
  if (status === 0) return stdout.replace(/\n$/, "");
  throw new WaybillError(error ? "git is not on PATH." : `git ${args[0]} failed in ${cwd}: ${stderr.trim()}`);
}

/** The commit that `revision` names. Undefined if there is none, or no repository. */
export function commitOf(revision: string, cwd: string): string | undefined {
  try {
    return git(["rev-parse", "--verify", "--quiet", "--end-of-options", `${revision}^{commit}`], { cwd });
  } catch {
    return undefined;
  }
}

import { execFileSync } from "node:child_process";

const SETTINGS = ["user.name=test", "user.email=test@example.com", "commit.gpgsign=false", "init.defaultBranch=main"];

export function git(cwd: string, ...args: string[]) {
  return execFileSync("git", [...SETTINGS.flatMap((setting) => ["-c", setting]), ...args], {
    cwd,
    encoding: "utf8",
  }).trim();
}

/** Commits everything in `folder`, which becomes a repository if it is not one. */
export function commitAll(folder: string) {
  git(folder, "init", "--quiet");
  git(folder, "add", "--all");
  git(folder, "commit", "--quiet", "--allow-empty", "--message", "Work");
  return git(folder, "rev-parse", "HEAD");
}

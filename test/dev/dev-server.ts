import { spawn } from "node:child_process";
import { once } from "node:events";
import { expect, onTestFinished } from "vitest";
import { type Project, userEnv } from "../support/project.ts";

export const PATIENT = { timeout: 90_000, interval: 50 };

/** Runs `waybill dev` on a free port until the test ends. */
export function startDev(app: Project, args: string[] = [], env = {}) {
  const [program, ...cli] = app.cli;
  const child = spawn(program, [...cli, "dev", "--port", "0", ...args], { cwd: app.root, env: userEnv(env) });
  const exited = once(child, "close").then(([code]) => code);
  let [output, seen] = ["", 0];
  for (const stream of [child.stdout, child.stderr]) stream.on("data", (chunk) => (output += chunk));

  /** Waits for this in the output that has come since the last match. */
  async function prints(pattern: RegExp) {
    await expect.poll(() => output.slice(seen), PATIENT).toMatch(pattern);
    const match = pattern.exec(output.slice(seen)) as RegExpExecArray;
    seen += match.index + match[0].length;
    return match;
  }

  async function urlOf(service = "web") {
    const pattern = new RegExp(`^${service}: (http://127\\.0\\.0\\.1:\\d+)$`, "m");
    await expect.poll(() => output, PATIENT).toMatch(pattern);
    return pattern.exec(output)?.[1] as string;
  }

  const get = async (path = "/") => (await fetch((await urlOf()) + path)).text();
  const stop = (signal: NodeJS.Signals = "SIGTERM") => {
    child.kill(signal);
    return exited;
  };
  onTestFinished(async () => void (await stop()));
  return {
    exited,
    output: () => output,
    prints,
    urlOf,
    get,
    stop,
    serves: (text: string, path?: string) => expect.poll(() => get(path), PATIENT).toBe(text),
  };
}

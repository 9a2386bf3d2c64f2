import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import { homedir } from "node:os";
import { delimiter, dirname, join } from "node:path";
import { packageRoot } from "../src/package-files.ts";

export interface Command {
  argv: string[];
  cwd: string;
  env?: NodeJS.ProcessEnv;
}

export interface Started {
  child: ChildProcess;
  output(): string;
  /** Ends the command and whatever it has started. */
  stop(): Promise<void>;
}

const LIMIT_MS = 300_000;
const GRACE_MS = 5_000;
const running = new Set<ChildProcess>();

export const waybill = (cwd: string, args: string[], env?: NodeJS.ProcessEnv, node = process.execPath): Command => ({
  argv: [node, join(packageRoot, "bin/waybill.js"), ...args],
  cwd,
  env,
});

export const PATH: string = [dirname(process.execPath), process.env.PATH].join(delimiter);

function signalGroup({ pid }: ChildProcess, signal: NodeJS.Signals): void {
  try {
    if (pid) process.kill(-pid, signal);
  } catch {
    // It has ended.
  }
}

process.on("exit", () => {
  for (const child of running) signalGroup(child, "SIGKILL");
});

/** The command inherits no variables, and so no credentials and no state backend. */
export function start({ argv: [program = "", ...args], cwd, env }: Command): Started {
  const child = spawn(program, args, {
    cwd,
    env: { PATH, HOME: homedir(), PULUMI_HOME: process.env.PULUMI_HOME, NO_COLOR: "1", ...env },
    stdio: ["ignore", "pipe", "pipe"],
    detached: true,
    timeout: LIMIT_MS,
    killSignal: "SIGKILL",
  });
  running.add(child);
  let output = "";
  for (const stream of [child.stdout, child.stderr]) stream.on("data", (chunk) => (output += chunk));
  child.on("error", ({ message }) => (output += message));
  const stop = async (): Promise<void> => {
    if (child.exitCode === null && child.signalCode === null) {
      signalGroup(child, "SIGINT");
      await once(child, "exit", { signal: AbortSignal.timeout(GRACE_MS) }).catch(() => {});
    }
    signalGroup(child, "SIGKILL");
    running.delete(child);
  };
  return { child, output: () => output, stop };
}

/** Throws unless the command succeeds and, where that is given, prints what is `expected`. */
export async function run(command: Command, expected = /(?:)/): Promise<{ milliseconds: number; output: string }> {
  const began = performance.now();
  const { child, output, stop } = start(command);
  const [code] = await once(child, "close");
  const milliseconds = performance.now() - began;
  await stop();
  if (code === 0 && expected.test(output())) return { milliseconds, output: output() };
  throw new Error(`${command.argv.join(" ")} exited with ${code}, and printed:\n${output()}`);
}

export const timed = (command: Command, expected?: RegExp) => async (): Promise<number> =>
  (await run(command, expected)).milliseconds;

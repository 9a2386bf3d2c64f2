import { type ChildProcess, spawn } from "node:child_process";
import { createInterface } from "node:readline";
import { WaybillError } from "../../../src/errors.ts";
import { READY } from "./host-protocol.ts";

/** A process that runs one function. */
export interface Instance {
  /** Starts it unless it is running: after a crash, the next request is a cold start. */
  origin(): Promise<string>;
  stop(): Promise<void>;
}

export interface Command {
  program: string;
  args: string[];
  cwd: string;
  /** All of its environment. */
  env: Record<string, string>;
}

export function instanceOf({ program, args, cwd, env }: Command, log: (line: string) => void): Instance {
  let current: { child: ChildProcess; ready: Promise<string>; ended: Promise<void> } | undefined;
  let stopped = false;

  function start(): NonNullable<typeof current> {
    // It leaves when its standard input closes, so it cannot outlive this process.
    const child = spawn(program, args, { cwd, env });
    const lastLines: string[] = [];
    const ended = new Promise<void>((resolve) => child.once("close", () => resolve()));
    const ready = new Promise<string>((resolve, reject) => {
      const onLine = (line: string): void => {
        if (line.startsWith(READY)) return void resolve(line.slice(READY.length));
        if (lastLines.push(line) > 20) lastLines.shift();
        log(line);
      };
      for (const input of [child.stdout, child.stderr]) createInterface({ input }).on("line", onLine);
      child.once("error", reject);
      void ended.then(() => {
        current = undefined;
        reject(new WaybillError(`A Netlify function failed to start:\n${lastLines.join("\n")}`));
      });
    });
    return { child, ready, ended };
  }

  return {
    async origin() {
      if (stopped) throw new Error("This deploy has been replaced.");
      current ??= start();
      return current.ready;
    },
    async stop() {
      stopped = true;
      current?.child.kill("SIGKILL");
      await current?.ended;
    },
  };
}

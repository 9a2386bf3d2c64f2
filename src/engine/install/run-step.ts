import { spawn } from "node:child_process";
import { createInterface } from "node:readline";

export interface Step {
  command: string;
  args: string[];
  cwd?: string;
  env: NodeJS.ProcessEnv;
  onLine?(line: string): void;
}

/** Runs one step of an installation. A failure is reported with the last line that the step printed. */
export function runStep({ command, args, cwd, env, onLine }: Step): Promise<void> {
  return new Promise((resolve, reject) => {
    const child = spawn(command, args, { cwd, env: { ...process.env, ...env }, stdio: ["ignore", "pipe", "pipe"] });
    let lastLine = "";
    for (const input of [child.stdout, child.stderr]) {
      createInterface({ input }).on("line", (line) => {
        lastLine = line.trim() || lastLine;
        onLine?.(line);
      });
    }
    child.on("error", () => reject(new Error(`\`${command}\` is not on PATH`)));
    child.on("close", (code) => (code === 0 ? resolve() : reject(new Error(lastLine || `${command} failed`))));
  });
}

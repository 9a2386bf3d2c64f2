import { spawn } from "node:child_process";
import { once } from "node:events";
import { createInterface } from "node:readline";
import { stripVTControlCharacters } from "node:util";
import { WaybillError } from "../../../src/errors.ts";

export const CONFIG_FILE = "fastly.toml";
export const MODULE_FILE = "main.wasm";

export interface ViceroyProcess {
  origin: string;
  stop(): Promise<void>;
}

export interface ViceroyRun {
  program: string;
  /** Holds `CONFIG_FILE` and `MODULE_FILE`. */
  folder: string;
  env: Record<string, string>;
  log(line: string): void;
}

/** Ends the program when its standard input closes, so that it does not outlive a parent that was killed. */
const TIED_TO_PARENT = 'exec 3<&0; (read _ <&3; kill $$) >/dev/null 2>&1 & exec "$@"';

/** Viceroy's own lines start with a time. At this level it writes four for each request. */
const CHATTER = /^\S+Z\s+(INFO|DEBUG) /;

export async function startViceroy({ program, folder, env, log }: ViceroyRun): Promise<ViceroyProcess> {
  const serve = [program, "serve", "--addr", "127.0.0.1:0", "--config", CONFIG_FILE, MODULE_FILE];
  const [command = "", ...args] = process.platform === "win32" ? serve : ["sh", "-c", TIED_TO_PARENT, "sh", ...serve];
  const child = spawn(command, args, {
    cwd: folder,
    env: { PATH: process.env.PATH, RUST_LOG: "viceroy=info", ...env },
  });
  const closed = once(child, "close");
  const said: string[] = [];
  let origin: string | undefined;

  await new Promise<void>((resolve, reject) => {
    for (const input of [child.stdout, child.stderr]) {
      createInterface({ input }).on("line", (raw) => {
        const line = stripVTControlCharacters(raw);
        if (origin) return CHATTER.test(line) || log(line.replace(/^std(out|err) \| \w+: /, ""));
        said.push(line);
        origin = /Listening on (http:\/\/\S+)/.exec(line)?.[1];
        return origin && resolve();
      });
    }
    closed.then(() => reject(new WaybillError(`Viceroy did not start:\n${said.join("\n")}`)), reject);
  });
  let stopping = false;
  void closed.then(([code, signal]) => stopping || log(`Viceroy ended with ${signal ?? `code ${code}`}.`));
  return {
    origin: origin as string,
    async stop() {
      stopping = true;
      child.kill();
      await closed;
    },
  };
}

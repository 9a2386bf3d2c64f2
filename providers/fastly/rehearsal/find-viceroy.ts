import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { runStep } from "../../../src/engine/install/run-step.ts";
import { messageOf, WaybillError } from "../../../src/errors.ts";
import { installOnce } from "../../../src/tool-cache.ts";
import { toolFolder } from "../../../src/tool-folder.ts";

const VERSION = "0.20.1";
const PROGRAM = join("bin", process.platform === "win32" ? "viceroy.exe" : "viceroy");
const CRATES_PER_REPORT = 25;

export const INSTALL_VICEROY =
  "Put Viceroy on PATH (https://github.com/fastly/Viceroy/releases), or install Rust so that Waybill can build it.";

const keptFolder = (): string => toolFolder(`viceroy-${VERSION}`);
const runs = (command: string): boolean => spawnSync(command, ["--version"]).status === 0;

/** The user's own, or else the one that was built earlier. */
export function findViceroy(): string | undefined {
  if (runs("viceroy")) return "viceroy";
  const kept = join(keptFolder(), PROGRAM);
  return existsSync(kept) ? kept : undefined;
}

export function canBuildViceroy(): boolean {
  return runs("cargo");
}

export async function ensureViceroy(log: (line: string) => void): Promise<string> {
  const found = findViceroy();
  if (found) return found;
  if (!canBuildViceroy()) throw new WaybillError("Rehearsing Fastly needs Viceroy.", INSTALL_VICEROY);
  let crates = 0;
  await installOnce({
    folder: keptFolder(),
    proof: PROGRAM,
    onWait: () => log("Waiting for another run to build Viceroy..."),
    async install(staging) {
      log(`Building Viceroy ${VERSION} with cargo, once for this user. It takes about 12 minutes on two cores.`);
      await runStep({
        command: "cargo",
        args: ["install", "viceroy", "--version", VERSION, "--locked", "--root", staging],
        env: { CARGO_TERM_COLOR: "never" },
        onLine(line) {
          if (/^\s*Compiling /.test(line) && ++crates % CRATES_PER_REPORT === 0) log(`Compiled ${crates} crates...`);
        },
      }).catch((error) => {
        throw new WaybillError(`Viceroy could not be built: ${messageOf(error)}`, INSTALL_VICEROY);
      });
    },
  });
  return join(keptFolder(), PROGRAM);
}

import { join } from "node:path";
import { WaybillError } from "../../../../src/errors.ts";
import { findOptionalPackage } from "../../../../src/optional-package.ts";
import { bunVersion, INSTALL_BUN } from "../../runtime/supervisor/worker-command.ts";

/** The project's own Bun, or else the one on PATH. */
export function locateBun(root: string): { program: string; version: string } {
  const folder = findOptionalPackage("bun", root);
  // The npm package gives its program this name on every system.
  const program = folder ? join(folder, "bin/bun.exe") : "bun";
  try {
    return { program, version: bunVersion(program) };
  } catch (error) {
    const fix = folder ? `${INSTALL_BUN} The package's install script must be allowed to run.` : INSTALL_BUN;
    throw new WaybillError((error as Error).message, fix);
  }
}

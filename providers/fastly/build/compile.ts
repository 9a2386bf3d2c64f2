import { execFile } from "node:child_process";
import { copyFile, mkdir, mkdtemp, readFile, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";
import type { ArtifactFile } from "../../../src/bundle/artifact-file.ts";
import { messageOf, WaybillError } from "../../../src/errors.ts";
import { locateOptionalPackage } from "../../../src/optional-package.ts";
import { COMPILER } from "../packages.ts";
import { REPORT_PREFIX, type ScopeReport } from "../runtime/scope-report.ts";

export interface Compiler {
  version: string;
  program: string;
}

export async function locateCompiler(root: string): Promise<Compiler> {
  const folder = locateOptionalPackage(COMPILER, root);
  const { version, bin } = JSON.parse(await readFile(join(folder, "package.json"), "utf8"));
  return { version, program: join(folder, bin["js-compute"]) };
}

function reportIn(output: string): ScopeReport | undefined {
  const line = output.split("\n").findLast((text) => text.includes(REPORT_PREFIX));
  return line ? JSON.parse(line.slice(line.indexOf(REPORT_PREFIX) + REPORT_PREFIX.length)) : undefined;
}

/** Runs `script` in Fastly's engine and takes a snapshot. It sees `assets`, and no other file or variable. */
export async function compileScript(
  { program }: Compiler,
  script: string,
  assets: ArtifactFile[],
): Promise<{ wasm?: Buffer; report?: ScopeReport; output: string }> {
  const cwd = await mkdtemp(join(tmpdir(), "waybill-fastly-"));
  try {
    await mkdir(join(cwd, "assets"));
    for (const [index, { source }] of assets.entries()) {
      const file = join(cwd, "assets", String(index));
      await ("bytes" in source ? writeFile(file, source.bytes) : copyFile(source.copyOf, file));
    }
    await writeFile(join(cwd, "main.js"), script);
    // The compiler looks upwards for its settings, and stops at a package.
    await writeFile(join(cwd, "package.json"), "{}");
    const run = promisify(execFile)(process.execPath, [program, "main.js", "main.wasm"], { cwd, maxBuffer: 2 ** 26 });
    const { stdout, stderr, failed } = await run.catch((error) => {
      if (error.stdout === undefined) throw new WaybillError(`${COMPILER.name} did not start: ${messageOf(error)}`);
      return { ...error, failed: true };
    });
    const wasm = failed ? undefined : await readFile(join(cwd, "main.wasm"));
    return { wasm, report: reportIn(stdout), output: `${stdout}${stderr}`.trim() };
  } finally {
    await rm(cwd, { recursive: true, force: true });
  }
}

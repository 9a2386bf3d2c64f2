import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

export default async function setup() {
  if (Number.parseInt(process.versions.node, 10) < 24) {
    throw new Error("The tests run on the Node 24 that `npm ci` installs. Run `npm rebuild node`, then `npm test`.");
  }
  execFileSync(process.execPath, ["scripts/build.ts"], { stdio: "inherit" });
  const { ensureEngine } = await import("../../src/engine/install/ensure-engine.ts");
  process.env.TEST_ENGINE = await ensureEngine(console.error);
  process.env.PULUMI_DISABLE_AUTOMATIC_PLUGIN_ACQUISITION = "true";
  const folder = mkdtempSync(join(tmpdir(), "waybill-run-"));
  process.env.TEST_RUN_FOLDER = folder;
  // Hundreds of processes load the same large SDKs.
  process.env.NODE_COMPILE_CACHE = join(folder, "compile-cache");
  return () => rmSync(folder, { recursive: true, force: true });
}

import { rename, rm } from "node:fs/promises";
import { createRequire } from "node:module";
import { join } from "node:path";
import type { EngineSource } from "./ensure-engine.ts";
import { pinnedEngineFolder } from "./find-engine.ts";
import { runStep } from "./run-step.ts";
import { ENGINE_VERSION } from "./version.ts";

/** The npm package `pulumi` downloads the version that it is told to, on its first run. */
export const officialDownload: EngineSource = {
  name: "the official download",
  async fetch(folder, report) {
    report(`Downloading the Pulumi engine ${ENGINE_VERSION}...`);
    const env = { PULUMI_HOME: join(folder, "home"), PULUMI_VERSION: ENGINE_VERSION, PULUMI_SKIP_UPDATE_CHECK: "true" };
    const launcher = createRequire(import.meta.url).resolve("pulumi/run.js");
    await runStep({ command: process.execPath, args: [launcher, "version"], env });
    await rename(join(pinnedEngineFolder(env), "bin"), join(folder, "bin"));
    await rm(env.PULUMI_HOME, { recursive: true });
  },
};

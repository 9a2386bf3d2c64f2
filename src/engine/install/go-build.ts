import { join } from "node:path";
import { packageRoot } from "../../package-files.ts";
import type { EngineSource } from "./ensure-engine.ts";
import { ENGINE_BINARY } from "./find-engine.ts";
import { runStep } from "./run-step.ts";
import { ENGINE_VERSION } from "./version.ts";

const MAIN_PACKAGE = "github.com/pulumi/pulumi/pkg/v3/cmd/pulumi";
const LINKER_FLAGS = `-s -w -X github.com/pulumi/pulumi/sdk/v3/go/common/version.Version=v${ENGINE_VERSION}`;
const PROGRESS_INTERVAL_MS = 10_000;

function go(args: string[], onLine?: (line: string) => void): Promise<void> {
  const cwd = join(packageRoot, "src/engine/install/go-module");
  return runStep({ command: "go", args, cwd, env: { CGO_ENABLED: "0", GOWORK: "off" }, onLine });
}

/** For networks that reach package mirrors only. */
export const goBuild: EngineSource = {
  name: "a build with Go",
  async fetch(folder, report) {
    await go(["version"]);
    report("The download is not reachable. Building the engine with Go: about 7 minutes on 2 cores, once per user.");
    let [modules, packages, compiled] = [0, 0, 0];
    let progress = (): string => `downloaded ${modules} modules`;
    const timer = setInterval(() => report(`  ${progress()}`), PROGRESS_INTERVAL_MS);
    try {
      await go(["list", "-deps", MAIN_PACKAGE], (line) => (line.startsWith("go: ") ? modules++ : packages++));
      progress = () => `compiled ${compiled} of at most ${packages} packages`;
      const flags = ["-v", "-trimpath", "-buildvcs=false", "-ldflags", LINKER_FLAGS];
      await go(["build", ...flags, "-o", join(folder, ENGINE_BINARY), MAIN_PACKAGE], () => compiled++);
    } finally {
      clearInterval(timer);
    }
  },
};

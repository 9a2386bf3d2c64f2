import { existsSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { compiledModule } from "../../package-files.ts";

const LAUNCHER = `#!/bin/sh\n# Waybill's language host\nexec node "$0.mjs" "$@"\n`;

/** Plain `pulumi up` needs a language host beside the engine. An official one is left alone. */
export function placeLanguageHost(binFolder: string): void {
  const launcher = join(binFolder, "pulumi-language-nodejs");
  const script = `${launcher}.mjs`;
  if (existsSync(launcher) && !existsSync(script)) return;
  writeIfChanged(script, readFileSync(compiledModule("src/engine/install/language-host"), "utf8"));
  if (!existsSync(launcher)) writeIfChanged(launcher, LAUNCHER);
}

function writeIfChanged(file: string, text: string): void {
  if (existsSync(file) && readFileSync(file, "utf8") === text) return;
  writeFileSync(`${file}.${process.pid}`, text, { mode: 0o755 });
  renameSync(`${file}.${process.pid}`, file);
}

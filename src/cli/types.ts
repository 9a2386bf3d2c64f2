import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join, relative } from "node:path";
import { locateProject } from "../engine/locate-project.ts";
import { WaybillError } from "../errors.ts";
import { decodeText } from "../manifest/decode.ts";
import { loadManifest } from "../manifest/load.ts";
import { findStackKey } from "../plan/stacks.ts";
import { declarationsOf, TYPES_FILE } from "../types/declarations.ts";
import type { CommonOptions } from "./program.ts";
import { print } from "./terminal.ts";

export function types(options: CommonOptions & { check?: boolean }): void {
  const { dir, data } = loadManifest(locateProject(process.cwd(), options.manifest).manifestFile);
  // The file is the same for every stack, but a misspelt one is still a mistake.
  findStackKey(data, options.stack);
  const file = relative(".", join(dir, TYPES_FILE));
  const wanted = declarationsOf(data);
  const found = existsSync(file) ? decodeText(readFileSync(file), file) : undefined;
  if (found === wanted) {
    print(`${file} is up to date.`);
  } else if (options.check) {
    throw new WaybillError(`${file} is ${found === undefined ? "missing" : "out of date"}.`, "Run `waybill types`.");
  } else {
    writeFileSync(file, wanted);
    print(`Wrote ${file}.`);
  }
}

import { readFileSync } from "node:fs";
import JSON5 from "json5";
import { parse as parseToml, TomlError } from "smol-toml";
import { hasCode, messageOf, WaybillError } from "../../errors.ts";
import { decodeText } from "../../manifest/decode.ts";
import { ManifestError } from "../../manifest/problems.ts";
import { labelOf } from "../../manifest/source.ts";

function readBytes(file: string): Buffer {
  try {
    return readFileSync(file);
  } catch (error) {
    const reason = hasCode(error, "ENOENT") ? "it does not exist" : messageOf(error);
    throw new WaybillError(`Cannot read ${labelOf(file)}: ${reason}.`, "Name the config file after --from.");
  }
}

/** Reads TOML, or else JSON5, which covers JSON with comments. */
export function readConfig(file: string): unknown {
  const label = labelOf(file);
  const text = decodeText(readBytes(file), label);
  try {
    return /\.toml$/i.test(file) ? parseToml(text) : JSON5.parse(text);
  } catch (error) {
    const { lineNumber = 1, columnNumber = 1 } = error as { lineNumber?: number; columnNumber?: number };
    const { line, column } = error instanceof TomlError ? error : { line: lineNumber, column: columnNumber };
    const message = `${messageOf(error).replace(/^JSON5: | at \d+:\d+$|\n.*/gs, "")}.`;
    const fix = "Check the quotes, commas and brackets here.";
    throw new ManifestError([{ file: label, line, column: Math.max(column, 1), message, fix }], text);
  }
}

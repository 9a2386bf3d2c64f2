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

/** JSON would turn NaN and Infinity into null, which a manifest takes for "not set". */
function keepNonFiniteAsText(_key: string, value: unknown): unknown {
  return typeof value === "number" && !Number.isFinite(value) ? String(value) : value;
}

/** Reads TOML, or else JSON5, which covers JSON with comments. */
export function readConfig(file: string): unknown {
  const label = labelOf(file);
  const text = decodeText(readBytes(file), label);
  if (text.trim() === "") throw new WaybillError(`${label} is empty.`, "Name the config that the app uses.");
  try {
    return /\.toml$/i.test(file) ? parseToml(text) : JSON5.parse(text, keepNonFiniteAsText);
  } catch (error) {
    const { lineNumber = 1, columnNumber = 1 } = error as { lineNumber?: number; columnNumber?: number };
    const { line, column } = error instanceof TomlError ? error : { line: lineNumber, column: columnNumber };
    const message = `${messageOf(error).replace(/^JSON5: | at \d+:\d+$|\n.*/gs, "")}.`;
    const fix = "Check the quotes, commas and brackets here.";
    throw new ManifestError([{ file: label, line, column: Math.max(column, 1), message, fix }], text);
  }
}

import { existsSync } from "node:fs";
import { basename, dirname, isAbsolute, join, relative, resolve, sep } from "node:path";
import { fromWrangler } from "../../../providers/cloudflare/wrangler/convert.ts";
import { WaybillError } from "../../errors.ts";
import { type Mapping, valueAt } from "../../manifest/data.ts";
import { labelOf } from "../../manifest/source.ts";
import { type Conversion, type Converter, compact, legalName } from "./conversion.ts";
import { fromMikrokat } from "./mikrokat.ts";
import { readConfig } from "./read-config.ts";
import { settle } from "./settle.ts";
import { fromShovel } from "./shovel.ts";

const fromPackageJson: Converter = (config, conversion) => {
  const shovel = valueAt(config, ["shovel"]);
  if (shovel !== undefined) return fromShovel(shovel, conversion);
  throw new WaybillError(`${conversion.label} has no "shovel" key.`, "Name the tool's own config file.");
};

const CONVERTERS: [fileName: RegExp, convert: Converter][] = [
  [/^package\.json$/i, fromPackageJson],
  [/mikrokat/i, fromMikrokat],
  [/shovel/i, fromShovel],
  [/wrangler|\.toml$/i, fromWrangler],
];

/** @param root The folder of the manifest to be. @param name Its name, if the app has none of its own. */
export function convertConfig(file: string, root: string, name: string): { manifest: Mapping; notes: string[] } {
  const [dir, label] = [dirname(file), labelOf(file)];
  const config = readConfig(file);
  const convert = CONVERTERS.find(([pattern]) => pattern.test(basename(file)))?.[1];
  if (!convert) {
    throw new WaybillError(
      `Cannot tell whose config ${label} is.`,
      "Name a mikrokat.json, shovel.json, package.json, wrangler.toml, wrangler.json or wrangler.jsonc.",
    );
  }
  const packageFile = join(dir, "package.json");
  const packageName = existsSync(packageFile) && valueAt(readConfig(packageFile), ["name"]);
  const notes = new Set<string>();
  const conversion: Conversion = {
    label,
    dir,
    name: typeof packageName === "string" ? legalName(packageName) : name,
    path: (written) =>
      isAbsolute(written) ? written : relative(root, resolve(dir, written)).replaceAll(sep, "/") || ".",
    note: (text) => void notes.add(text),
  };
  const manifest = settle(compact(convert(config, conversion)), root, conversion);
  return { manifest, notes: [...notes] };
}

import { messageOf, WaybillError } from "../errors.ts";
import { isMapping, valueAt } from "../manifest/data.ts";
import type { OptionalPackage } from "../optional-package.ts";
import { readPackageJson } from "../package-files.ts";
import { DEFAULT_STACK } from "../plan/stacks.ts";
import { addEntry } from "./add-entry.ts";
import { ownSpecs, PULUMI } from "./own-source.ts";

export const PACKAGE_FILE = "package.json";

export interface PackageAdditions {
  scripts: Record<string, string>;
  devDependencies: Record<string, string>;
}

export function newPackageJson(name: string): string {
  return `${JSON.stringify({ name: name.toLowerCase(), private: true, type: "module" }, null, 2)}\n`;
}

export function scriptName(verb: "dev" | "deploy", stack: string): string {
  return stack === DEFAULT_STACK ? verb : `${verb}:${stack}`;
}

function rangeOf({ name, range }: Pick<OptionalPackage, "name" | "range">): [string, string] {
  const { peerDependencies, devDependencies } = readPackageJson();
  return [name, range ?? peerDependencies?.[name] ?? devDependencies?.[name] ?? "latest"];
}

export function packageAdditions(root: string, stacks: string[], packages: OptionalPackage[]): PackageAdditions {
  const { waybill, pulumi } = ownSpecs(root);
  const scripts = [DEFAULT_STACK, ...stacks].flatMap((stack) => {
    const option = stack === DEFAULT_STACK ? "" : ` --stack ${stack}`;
    return [
      [scriptName("dev", stack), `waybill dev${option}`],
      [scriptName("deploy", stack), `waybill up${option}`],
    ];
  });
  return {
    scripts: { ...Object.fromEntries(scripts), typecheck: "waybill types && tsc" },
    devDependencies: {
      ...(packages.length > 0 && { [PULUMI]: pulumi }),
      ...Object.fromEntries([...packages, { name: "typescript" }].map(rangeOf)),
      waybill,
    },
  };
}

function parsePackageJson(text: string): unknown {
  try {
    const data = JSON.parse(text);
    if (!isMapping(data)) throw new Error("it is not an object");
    return data;
  } catch (error) {
    throw new WaybillError(`Cannot read ${PACKAGE_FILE}: ${messageOf(error)}.`, "Mend it, and run this again.");
  }
}

/** Adds what is missing. A script or a dependency that is there already is the user's own. */
export function extendPackageJson(text: string, { scripts, devDependencies }: PackageAdditions): string {
  const data = parsePackageJson(text);
  const isListed = (name: string): boolean =>
    ["dependencies", "optionalDependencies"].some((section) => valueAt(data, [section, name]) !== undefined);
  const entries = [
    ...Object.entries(scripts).map((entry) => ["scripts", ...entry] as const),
    ...Object.entries(devDependencies).flatMap((entry) =>
      isListed(entry[0]) ? [] : [["devDependencies", ...entry] as const],
    ),
  ];
  return entries.reduce((edited, [section, key, value]) => addEntry(edited, PACKAGE_FILE, [section, key], value), text);
}

// Waybill is not on the npm registry, where its bare name could be a stranger's package.
import { existsSync, readFileSync } from "node:fs";
import { join, relative, resolve, sep } from "node:path";
import { valueAt } from "../manifest/data.ts";
import { findOptionalPackage } from "../optional-package.ts";
import { packageRoot, readPackageJson } from "../package-files.ts";

export const PULUMI = "@pulumi/pulumi";

const fileSpec = (root: string, path: string): string => `file:${relative(root, path).replaceAll(sep, "/")}`;

function recorded(file: string, ...path: string[]): unknown {
  return existsSync(file) ? valueAt(JSON.parse(readFileSync(file, "utf8")), path) : undefined;
}

/** The URL or archive that a package manager installed `copy` from. */
function installedFrom(copy: string, root: string): string | undefined {
  const [owner = "", inside] = copy.split(`${sep}node_modules${sep}`);
  if (inside === undefined) return undefined;
  const specs = [
    recorded(join(owner, "node_modules/.package-lock.json"), "packages", "node_modules/waybill", "resolved"),
    recorded(join(owner, "package.json"), "dependencies", "waybill"),
    recorded(join(owner, "package.json"), "devDependencies", "waybill"),
  ];
  for (const spec of specs.map(String)) {
    // package.json is committed, so a token in the URL stays out of it.
    if (/^(?:git|https?|github|gitlab|bitbucket)[+:]/.test(spec)) return spec.replace(/(?<=https?:\/\/)[^/]*@/, "");
    const archive = /^file:(.*\.(?:tgz|tar\.gz))$/.exec(spec)?.[1];
    if (archive && existsSync(resolve(owner, archive))) return fileSpec(root, resolve(owner, archive));
  }
  return undefined;
}

/**
 * How the app in `root` depends on this copy of Waybill, and on its Pulumi SDK. Left to itself, npm would give the
 * vendors' SDKs a newer Pulumi of their own, which Node 20 cannot run.
 */
export function ownSpecs(root: string, copy: string = packageRoot): { waybill: string; pulumi: string } {
  const source = installedFrom(copy, root);
  const version = String(readPackageJson().dependencies?.[PULUMI]);
  if (source) return { waybill: source, pulumi: version };
  // npm links a folder, which goes on using its own dependencies.
  const pulumi = findOptionalPackage(PULUMI, copy);
  return { waybill: fileSpec(root, copy), pulumi: pulumi ? fileSpec(root, pulumi) : version };
}

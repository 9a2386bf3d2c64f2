import type { Manifest, ManifestInput } from "../../schema/manifest.ts";
import type { LoadedManifest } from "../manifest/load.ts";
import { type Finding, ManifestError, reportInto } from "../manifest/problems.ts";
import { locate } from "../manifest/source.ts";
import { validateManifest } from "../manifest/validate.ts";
import { buildPlan } from "./build-plan.ts";
import type { Plan } from "./plan.ts";
import { DEFAULT_STACK, findStackKey } from "./stacks.ts";
import { type Environment, surroundingsOf } from "./surroundings.ts";

export interface ResolveOptions {
  /** Looked at before `.env.<stack>` and `.env`. Default: `process.env`. */
  env?: Environment;
  /** Leave a variable that is not set as `$NAME`. An option that is not text then keeps its default. */
  keepUnsetVariables?: boolean;
  /** Where relative paths start. Default: the manifest's folder, or the working folder for a plain object. */
  dir?: string;
  /** The value of `[git]`. Default: the commit that is checked out. */
  commit?: string;
}

function isLoaded(manifest: LoadedManifest | ManifestInput): manifest is LoadedManifest {
  return typeof manifest === "object" && manifest !== null && "source" in manifest && "data" in manifest;
}

function errorWithoutPositions(findings: Finding[]): ManifestError {
  return new ManifestError(
    findings.map(({ message, fix }) => ({ file: "manifest", line: 0, column: 0, message, fix })),
  );
}

function validated(manifest: ManifestInput): Manifest {
  const { output, findings } = validateManifest(manifest);
  if (!output) throw errorWithoutPositions(findings);
  return output;
}

/**
 * One stack of a manifest, with every default filled in and every condition decided.
 * Throws a ManifestError that lists every problem.
 */
export function resolvePlan(
  manifest: LoadedManifest | ManifestInput,
  stack: string = DEFAULT_STACK,
  options: ResolveOptions = {},
): Plan {
  const { data, dir, source } = isLoaded(manifest)
    ? manifest
    : { data: validated(manifest), dir: process.cwd(), source: undefined };
  const stackKey = findStackKey(data, stack);
  const findings: Finding[] = [];
  const plan = buildPlan(data, stackKey, {
    stack,
    surroundings: surroundingsOf(options.dir ?? dir, stack, options.env, options.commit),
    keepUnsetVariables: options.keepUnsetVariables ?? false,
    report: reportInto(findings),
  });
  if (findings.length === 0) return plan;
  if (!source) throw errorWithoutPositions(findings);
  const problems = findings.map((finding) => locate(source, finding, stackKey));
  throw new ManifestError(problems, source.text);
}

import { dirname } from "node:path";
import type { Manifest } from "../../schema/manifest.ts";
import { WaybillError } from "../errors.ts";
import { type Path, startsWith, valueAt, without } from "../manifest/data.ts";
import { type LoadedManifest, parseManifest, readManifestFile, readSource } from "../manifest/load.ts";
import { type Finding, ManifestError, type Problem, reportInto } from "../manifest/problems.ts";
import { locate, type ManifestSource } from "../manifest/source.ts";
import { toData } from "../manifest/source-tree.ts";
import { validateManifest } from "../manifest/validate.ts";
import { buildPlan } from "./build-plan.ts";
import type { Plan } from "./plan.ts";
import { type ResolveOptions, resolvePlan } from "./resolve.ts";
import { DEFAULT_STACK, findStackKey } from "./stacks.ts";
import { surroundingsOf } from "./surroundings.ts";

/** Cuts invalid values away until a valid manifest is left, if one is. */
function salvage(written: unknown): { manifest?: Manifest; cut: Path[] } {
  const cut: Path[] = [];
  for (let data = written; data !== undefined; ) {
    const { output, findings } = validateManifest(data);
    if (output) return { manifest: output, cut };
    // A missing key cannot be cut, so what needed it goes.
    const paths = findings.map(({ path, atKey }) =>
      atKey || valueAt(data, path) !== undefined ? path : path.slice(0, -1),
    );
    cut.push(...paths);
    data = without(data, paths);
  }
  return { cut };
}

/** Whether `finding` may be there only because the value at `cut` is gone. */
function mayFollowFrom({ path }: Finding, cut: Path): boolean {
  const [section, , option] = cut;
  const refersToOthers = path.length < 2 || ["uses", "calls", "httpCache"].includes(String(path[2]));
  if (section === "services" && option !== undefined && option !== "target") return startsWith(path, cut.slice(0, 3));
  const isEntryGone = option === undefined || typeof option === "number";
  return startsWith(path, cut.slice(0, 2)) || (isEntryGone && refersToOthers);
}

function planningProblems(source: ManifestSource, dir: string, stack: string, options: ResolveOptions): Problem[] {
  const { manifest, cut } = salvage(toData(source.root));
  if (!manifest) return [];
  const stackKey = findStackKey(manifest, stack);
  const inForce = cut.flatMap((path) => (path[0] !== "stacks" ? [path] : path[1] === stackKey ? [path.slice(2)] : []));
  // With its target or the stack itself in doubt, so is everything else.
  if (inForce.some(([first]) => first === undefined || first === "target")) return [];
  const findings: Finding[] = [];
  buildPlan(manifest, stackKey, {
    stack,
    surroundings: surroundingsOf(options.dir ?? dir, stack, options.env),
    keepUnsetVariables: options.keepUnsetVariables ?? false,
    report: reportInto(findings),
  });
  return findings
    .filter((finding) => !inForce.some((path) => mayFollowFrom(finding, path)))
    .map((finding) => locate(source, finding, stackKey));
}

/** `loadManifest` and `resolvePlan` in one, so that one error lists the problems of both. */
export function loadPlan(
  fileOrDir: string = process.cwd(),
  stack: string = DEFAULT_STACK,
  options: ResolveOptions = {},
): Plan {
  const { file, content } = readManifestFile(fileOrDir);
  let manifest: LoadedManifest;
  try {
    manifest = parseManifest(content, file);
  } catch (error) {
    if (!(error instanceof ManifestError)) throw error;
    const { source } = readSource(content, file);
    const problems = [...error.problems];
    try {
      problems.push(...planningProblems(source, dirname(file), stack, options));
    } catch (later) {
      // An unknown stack or a broken .env can wait until the manifest is mended.
      if (!(later instanceof WaybillError)) throw later;
    }
    throw new ManifestError(problems, source.text);
  }
  return resolvePlan(manifest, stack, options);
}

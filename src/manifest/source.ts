import { isAbsolute, relative } from "node:path";
import { type Finding, type Problem, positionOf } from "./problems.ts";
import { nearestNode, type SourceNode } from "./source-tree.ts";

/** What is needed to point at a place in a manifest. */
export interface ManifestSource {
  /** The file as errors name it. */
  label: string;
  text: string;
  root: SourceNode;
}

/** Short where the file is below the working folder, as editors and terminals expect. */
export function labelOf(file: string): string {
  const short = isAbsolute(file) ? relative(process.cwd(), file) : file;
  return short.startsWith("..") ? file : short;
}

/** @param stackKey The stack whose overrides are in force: where it sets the value, the problem is there. */
export function locate({ label, text, root }: ManifestSource, finding: Finding, stackKey?: string): Problem {
  const { path, message, fix, atKey } = finding;
  let found = nearestNode(root, path);
  if (stackKey !== undefined && path.length > 0 && path[0] !== "stacks") {
    const override = nearestNode(root, ["stacks", stackKey, ...path]);
    if (override.missing === 0 || override.missing < found.missing) found = override;
  }
  const { node, missing } = found;
  const pointsAtKey = atKey || missing > 0 || node.value === undefined;
  const offset = pointsAtKey ? (node.keyOffset ?? node.offset) : node.offset;
  return { file: label, ...positionOf(text, offset), message, fix };
}

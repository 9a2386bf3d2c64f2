import { isDeepStrictEqual } from "node:util";
import { factsOf } from "../../../providers/lookup.ts";
import type { Step } from "../events.ts";
import type { Graph, GraphResource } from "./graph.ts";

function stepBetween(
  old: GraphResource | undefined,
  next: GraphResource | undefined,
  { urn, type }: GraphResource,
): Step {
  const step = { urn, type, old, new: next };
  if (!old || !next) return { ...step, op: old ? "delete" : "create" };
  const diffs = Object.keys({ ...old.inputs, ...next.inputs }).filter(
    (key) => !isDeepStrictEqual(old.inputs[key], next.inputs[key]),
  );
  const keys = diffs.filter((key) => factsOf(type)?.replaceOn.includes(key));
  return { ...step, op: keys.length > 0 ? "replace" : diffs.length > 0 ? "update" : "same", keys, diffs };
}

/** The steps that the engine would take from one Graph to the other. */
export function stepsBetween(before: Graph, after: Graph): Step[] {
  const byUrn = ({ resources }: Graph): Map<string, GraphResource> =>
    new Map(resources.map((resource) => [resource.urn, resource]));
  const [olds, news] = [byUrn(before), byUrn(after)];
  return [...new Map([...olds, ...news])].map(([urn, resource]) => stepBetween(olds.get(urn), news.get(urn), resource));
}

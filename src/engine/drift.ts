import { isDeepStrictEqual } from "node:util";
import type { Step } from "./events.ts";
import { runOperation } from "./operation.ts";
import { type Owner, ownerOf } from "./owner.ts";
import { readState } from "./stack.ts";
import type { Workspace } from "./workspace.ts";

/** One resource that is not as the state says. */
export interface Drift {
  status: "changed" | "deleted";
  kind: Owner["kind"];
  name: string;
  type: string;
  urn: string;
  fields: string[];
}

function changedFields({ old, new: now, diffs }: Step): string[] {
  const [before, after] = [old?.outputs ?? {}, now?.outputs ?? {}];
  return diffs?.length
    ? diffs
    : Object.keys({ ...before, ...after }).filter((key) => !isDeepStrictEqual(before[key], after[key]));
}

/** Asks each vendor what is there now. Writes nothing, to the state either. */
export async function findDrift(workspace: Workspace): Promise<Drift[]> {
  const keys = new Map((await readState(workspace)).map(({ urn, outputs }) => [urn, outputs?.key]));
  const found: Drift[] = [];
  const onStep = (step: Step, phase: "started" | "done"): void => {
    const owner = ownerOf(step.urn);
    if (phase !== "done" || !owner || owner.isComponent) return;
    const status = step.op === "delete" || !step.new ? "deleted" : "changed";
    const fields = status === "deleted" ? [] : changedFields(step);
    if (status === "changed" && (step.op === "same" || fields.length === 0)) return;
    const name = String(keys.get(step.old?.parent ?? "") ?? owner.identity);
    found.push({ status, kind: owner.kind, name, type: step.type, urn: step.urn, fields });
  };
  await runOperation(workspace, { args: ["refresh", "--preview-only"], onStep });
  return found.sort((a, b) => (a.urn < b.urn ? -1 : 1));
}

import type { Manifest } from "../../schema/manifest.ts";
import { listOf } from "../../schema/values.ts";
import { type Finding, reportInto } from "../manifest/problems.ts";
import { buildPlan } from "../plan/build-plan.ts";
import type { Surroundings } from "../plan/context.ts";
import type { Plan } from "../plan/plan.ts";
import { findStackKey } from "../plan/stacks.ts";
import { surroundingsOf } from "../plan/surroundings.ts";

export function entriesOf({ services }: Manifest): string[] {
  return Object.values(services ?? {}).flatMap(({ entry }) => listOf(entry));
}

/** Plans a stack before anything is written: with no variable set, and as if the handlers were there. */
export function trialPlan(manifest: Manifest, stack: string, root: string): { plan: Plan; findings: Finding[] } {
  const machine = surroundingsOf(root, stack);
  const surroundings: Surroundings = {
    ...machine,
    variable: () => undefined,
    kindOf: (path) => machine.kindOf(path) ?? (entriesOf(manifest).includes(path) ? "file" : undefined),
  };
  const findings: Finding[] = [];
  const evaluation = { stack, surroundings, keepUnsetVariables: true, report: reportInto(findings) };
  return { plan: buildPlan(manifest, findStackKey(manifest, stack), evaluation), findings };
}

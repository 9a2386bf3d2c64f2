import { posix } from "node:path";
import { factsOf } from "../../providers/lookup.ts";
import { WaybillError } from "../errors.ts";
import { type Plan, storesOf } from "../plan/plan.ts";
import { storedData } from "./data-guard.ts";
import type { Step } from "./events.ts";
import { describeOwner } from "./owner.ts";
import type { StateResource } from "./stack.ts";

/** Refuses a manifest in which a key would quietly come to mean other data than it does now. */
export function checkStoreKeys(plan: Plan, state: StateResource[]): void {
  for (const { kind, name, identity } of storedData(state)) {
    const heir = storesOf(plan).find((store) => store.kind === kind && store.identity === identity);
    if (!heir || heir.key === name || heir.renamedFrom !== undefined) continue;
    throw new WaybillError(
      `The ${kind} "${heir.key}" would get the data of "${name}", which was created under that key. Nothing was changed.`,
      `To leave that data with "${name}", give it \`renamedFrom: ${identity}\`. To hand it to "${heir.key}", give that entry \`renamedFrom: ${identity}\`. For an empty store, choose a key that was never used.`,
    );
  }
}

const isWithin = (inner: unknown, outer: unknown): boolean =>
  typeof inner === "string" && typeof outer === "string" && posix.join(inner, "/").startsWith(posix.join(outer, "/"));

/** Refuses to delete what the manifest goes on to use under another name, which `--allow-delete` cannot have meant. */
export function checkDeletions(plan: Plan, steps: Step[]): void {
  const holders = steps.filter(({ type }) => factsOf(type)?.holdsData);
  for (const { urn, old } of holders.filter(({ op }) => op === "delete")) {
    const id = old?.id ?? old?.outputs?.id;
    const bound = storesOf(plan).find(
      ({ existing }) => existing && (existing === id || isWithin(existing, old?.inputs?.path)),
    );
    const nested = holders.find((step) => step.urn !== urn && isWithin(step.new?.inputs?.path, old?.inputs?.path));
    const user = bound ? `${bound.kind} ${bound.key}` : nested && describeOwner(nested.urn);
    if (!user) continue;
    throw new WaybillError(
      `This change would delete ${old?.inputs?.path ?? id}, where the ${user} is to keep its data. Nothing was changed.`,
      bound
        ? "Remove `existing`: this stack made that store, and goes on managing it."
        : "To rename a store, give the new entry `renamedFrom: <its old key>`. Otherwise give it another path.",
    );
  }
}

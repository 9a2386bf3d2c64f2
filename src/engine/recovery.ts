import { isDeepStrictEqual } from "node:util";
import type { Leftover } from "../../providers/account.ts";
import { vendors } from "../../providers/index.ts";
import { loadVendorModule } from "../../providers/load.ts";
import { WaybillError } from "../errors.ts";
import { EngineError, LockedError } from "./failures.ts";
import { lockHolders } from "./lock.ts";
import { runOperation } from "./operation.ts";
import { describeOwner } from "./owner.ts";
import { runEngine } from "./run-engine.ts";
import { exportStack, type Snapshot, type StateResource } from "./stack.ts";
import type { Workspace } from "./workspace.ts";

/** Marks a resource until its vendor's plugin has read it, so that a run which is killed here is settled too. */
const UNCONFIRMED = "Waybill has yet to read this back after an interrupted run.";

const isUnconfirmed = ({ initErrors }: StateResource): boolean => initErrors?.includes(UNCONFIRMED) === true;
const describe = ({ urn, type }: StateResource): string => `${describeOwner(urn) ?? urn}: ${type.split(":").at(-1)}`;

export function isUnsettled({ resources = [], pending_operations: pending = [] }: Snapshot): boolean {
  return pending.length > 0 || resources.some(isUnconfirmed);
}

/** Waybill's own resources have no finder: their creates take over what they find. */
export async function findLeftover(pending: StateResource, state: StateResource[]): Promise<Leftover | undefined> {
  const vendor = vendors.find(({ resources }) => pending.type in resources);
  const find = vendor && loadVendorModule(vendor.name, "infra/account")?.account.leftovers?.[pending.type];
  if (typeof find !== "function") return undefined;
  const managedIds = state.flatMap(({ type, id }) => (type === pending.type && id ? id : []));
  return find(pending.inputs ?? {}, managedIds);
}

/** The state as the engine would have written it, had the create of `made` returned. */
export function withCreated(state: StateResource[], made: StateResource): StateResource[] {
  const old = state.find((resource) => resource.urn === made.urn && !resource.delete);
  if (!old) return [...state, made];
  // A replacement that found the object which it was to replace has made nothing.
  if (!old.pendingReplacement && old.id === made.id && old.provider === made.provider) return state;
  const replaced = old.pendingReplacement ? [] : [{ ...old, delete: true }];
  return state.flatMap((resource) => (resource === old ? [made, ...replaced] : resource));
}

async function settledResources(snapshot: Snapshot, note: (message: string) => void): Promise<StateResource[]> {
  let state = snapshot.resources ?? [];
  for (const { type, resource } of snapshot.pending_operations ?? []) {
    if (type !== "creating") {
      const isIt = ({ urn, id }: StateResource): boolean =>
        urn === resource.urn && (type !== "deleting" || id === resource.id);
      if (resource.type.startsWith("waybill:local:")) continue;
      state = state.map((one) => (isIt(one) ? { ...one, initErrors: [UNCONFIRMED] } : one));
      continue;
    }
    const leftover = await findLeftover(resource, state);
    if (!leftover) continue;
    if ("advice" in leftover) note(`warning: ${describe(resource)} was interrupted. ${leftover.advice}`);
    else if ("remove" in leftover) {
      await leftover.remove();
      note(`${describe(resource)} was removed, as its secret was lost`);
    } else {
      const outputs = { ...resource.inputs, ...leftover.outputs, id: leftover.id };
      state = withCreated(state, { ...resource, id: leftover.id, outputs, initErrors: [UNCONFIRMED] });
    }
  }
  return state;
}

/** The operations of a run that is still going are pending too. */
async function checkUnlocked(workspace: Workspace): Promise<void> {
  const holders = await lockHolders(workspace).catch((error: unknown) => {
    // Pulumi Cloud names no holder. It refuses the import instead.
    if (error instanceof EngineError) return [];
    throw error;
  });
  if (holders.length > 0) throw new LockedError(workspace.stack, holders);
}

/**
 * Brings the state in line with what a killed run did. The engine's `--import-pending-creates` cannot: it relabels the
 * operation, which the next write of the state then drops. So each object is put into the exported state under the id
 * that it would have, and a refresh of those alone fills in the ones that exist and drops the rest.
 */
export async function settleInterruptedRun(workspace: Workspace): Promise<void> {
  const note = (message: string): void => workspace.reporter.note(message);
  const exported = await exportStack(workspace);
  const checkUnchanged = async (): Promise<void> => {
    if (isDeepStrictEqual(exported, await exportStack(workspace))) return;
    throw new WaybillError("Another run is changing the stack.", "Run the command again when it has ended.");
  };
  await checkUnlocked(workspace);
  await checkUnchanged();
  note("An earlier run was interrupted. Looking for what it made...");

  const resources = await settledResources(exported.deployment, note);
  const deployment = { ...exported.deployment, resources, pending_operations: [] };
  await checkUnchanged();
  await runEngine(workspace, ["stack", "import"], { input: JSON.stringify({ ...exported, deployment }) });

  const targets = resources.filter(isUnconfirmed).flatMap(({ urn }) => ["--target", urn]);
  if (targets.length > 0) await runOperation(workspace, { args: ["refresh", "--yes", "--skip-preview", ...targets] });
}

import type { StoredData } from "./data-guard.ts";
import type { Operation } from "./operation.ts";
import { setProtection, withoutProtection } from "./protection.ts";
import type { Workspace } from "./workspace.ts";

function urnsOf(stores: StoredData[], protect: boolean): string[] {
  return stores.flatMap(({ resources }) =>
    resources.filter((one) => Boolean(one.protect) === protect).map(({ urn }) => urn),
  );
}

/** Removes everything but the stores that `guardDestroy` kept. They stay in state, for the next `up`. */
export async function destroyStack(
  workspace: Workspace,
  { kept, deleted }: { kept: StoredData[]; deleted: StoredData[] },
  onStep: Operation["onStep"],
): Promise<void> {
  await setProtection(workspace, urnsOf(kept, false), true);
  const args = ["destroy", "--yes", "--skip-preview", "--exclude-protected"];
  await withoutProtection(workspace, urnsOf(deleted, true), { args, onStep });
}

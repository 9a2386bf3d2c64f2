import { type Operation, runOperation } from "./operation.ts";
import { runEngine } from "./run-engine.ts";
import { readState } from "./stack.ts";
import type { Workspace } from "./workspace.ts";

export async function setProtection(workspace: Workspace, urns: string[], protect: boolean): Promise<void> {
  if (urns.length > 0) await runEngine(workspace, ["state", protect ? "protect" : "unprotect", "--yes", ...urns]);
}

async function protectSurvivors(workspace: Workspace, urns: string[]): Promise<void> {
  const survivors = (await readState(workspace)).map(({ urn }) => urn).filter((urn) => urns.includes(urn));
  await setProtection(workspace, survivors, true);
}

/** Lifts the protection of `urns` for one operation. What survives a failure is protected again. */
export async function withoutProtection(workspace: Workspace, urns: string[], operation: Operation): Promise<void> {
  await setProtection(workspace, urns, false);
  try {
    await runOperation(workspace, operation);
  } catch (error) {
    // Should this fail too, the guard still holds: it goes by what a resource is, not by the flag alone.
    if (urns.length > 0) await protectSurvivors(workspace, urns).catch(() => {});
    throw error;
  }
}

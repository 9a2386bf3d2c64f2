import type { Json } from "../plan/plan.ts";
import { MissingStackError } from "./failures.ts";
import { runEngine } from "./run-engine.ts";
import type { Workspace } from "./workspace.ts";

/** A resource in a stack's state. Its secrets are still encrypted. */
export interface StateResource {
  urn: string;
  type: string;
  protect?: boolean;
  inputs?: Record<string, Json>;
  outputs?: Record<string, Json>;
}

export async function readState(workspace: Workspace): Promise<StateResource[]> {
  const exported: { deployment?: { resources?: StateResource[] } } = JSON.parse(
    await runEngine(workspace, ["stack", "export"]),
  );
  return exported.deployment?.resources ?? [];
}

/** Runs `work`. If the stack turns out not to exist, creates it and runs `work` again. */
export async function creatingStack<Result>(workspace: Workspace, work: () => Promise<Result>): Promise<Result> {
  try {
    return await work();
  } catch (error) {
    if (!(error instanceof MissingStackError)) throw error;
  }
  await runEngine(workspace, ["stack", "init"]);
  return work();
}

export async function setProtection(workspace: Workspace, urns: string[], protect: boolean): Promise<void> {
  if (urns.length > 0) await runEngine(workspace, ["state", protect ? "protect" : "unprotect", "--yes", ...urns]);
}

import { messageOf } from "../errors.ts";
import type { Json } from "../plan/plan.ts";
import { MissingStackError } from "./failures.ts";
import { runEngine } from "./run-engine.ts";
import type { Workspace } from "./workspace.ts";

/** A resource in a stack's state. Its secrets stay wrapped, even when they are read in clear. */
export interface StateResource {
  urn: string;
  type: string;
  parent?: string;
  protect?: boolean;
  inputs?: Record<string, Json>;
  outputs?: Record<string, Json>;
}

export async function readState(workspace: Workspace, { withSecrets = false } = {}): Promise<StateResource[]> {
  const exported: { deployment?: { resources?: StateResource[] } } = JSON.parse(
    await runEngine(workspace, ["stack", "export", ...(withSecrets ? ["--show-secrets"] : [])]),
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
  await runEngine(workspace, ["stack", "init"]).catch((error: unknown) => {
    // Another first run got there before this one.
    if (!messageOf(error).includes("already exists")) throw error;
  });
  return work();
}

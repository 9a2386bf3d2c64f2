import type { Artifact } from "../bundle/artifact.ts";
import type { Plan } from "../plan/plan.ts";
import { waitForBuild } from "./build-check.ts";
import { type Change, summarizeSteps } from "./changes.ts";
import { type StoredData, storedData } from "./data-guard.ts";
import type { Program } from "./inline-program.ts";
import { type Operation, runOperation } from "./operation.ts";
import type { StackOutputs } from "./outputs.ts";
import { creatingStack, readState, setProtection } from "./stack.ts";
import type { Workspace } from "./workspace.ts";

/** One stack, planned and built, and ready for the engine. */
export interface Deployment {
  workspace: Workspace;
  plan: Plan;
  artifacts: Record<string, Artifact>;
  program: Program;
}

export async function previewChanges({ workspace, plan, program }: Deployment): Promise<Change[]> {
  // The data guard judges the whole list of steps, so `protect` must not cut the preview short.
  const operation = { args: ["preview", "--ignore-protect"], program };
  return summarizeSteps(await creatingStack(workspace, () => runOperation(workspace, operation)), plan);
}

/** Lifts the protection of `urns` for one operation. What survives a failure is protected again. */
async function withoutProtection(workspace: Workspace, urns: string[], operation: Operation): Promise<void> {
  await setProtection(workspace, urns, false);
  try {
    await runOperation(workspace, operation);
  } catch (error) {
    // Should this fail too, the guard still holds: it goes by what a resource is, not by the flag alone.
    if (urns.length > 0) await protectSurvivors(workspace, urns).catch(() => {});
    throw error;
  }
}

async function protectSurvivors(workspace: Workspace, urns: string[]): Promise<void> {
  const left = storedData(await readState(workspace)).flatMap(({ resources }) => resources.map(({ urn }) => urn));
  await setProtection(
    workspace,
    urns.filter((urn) => left.includes(urn)),
    true,
  );
}

/** `released` are the URNs that `guardUpdate` let go. */
export function applyChanges(
  { workspace, program }: Deployment,
  released: string[],
  onStep: Operation["onStep"],
): Promise<void> {
  return withoutProtection(workspace, released, { args: ["up", "--yes", "--skip-preview"], program, onStep });
}

export async function checkBuilds({ plan, artifacts }: Deployment, outputs: StackOutputs): Promise<void> {
  const checks = Object.values(artifacts).map(async ({ service, buildId }) => {
    const url = outputs.services[service]?.url;
    if (plan.services[service]?.public && typeof url === "string") await waitForBuild({ service, url, buildId });
  });
  await Promise.all(checks);
}

/** Removes everything but the stores that `guardDestroy` kept. They stay in state, for the next `up`. */
export async function destroyStack(
  workspace: Workspace,
  { kept, deleted }: { kept: StoredData[]; deleted: StoredData[] },
  onStep: Operation["onStep"],
): Promise<void> {
  const urnsOf = (stores: StoredData[], protect: boolean): string[] =>
    stores.flatMap(({ resources }) =>
      resources.filter((one) => Boolean(one.protect) === protect).map(({ urn }) => urn),
    );
  await setProtection(workspace, urnsOf(kept, false), true);
  const args = ["destroy", "--yes", "--skip-preview", "--exclude-protected"];
  await withoutProtection(workspace, urnsOf(deleted, true), { args, onStep });
}

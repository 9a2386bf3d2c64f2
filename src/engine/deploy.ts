import { isDeepStrictEqual } from "node:util";
import { App } from "../../stacks/components/app.ts";
import type { Artifact, ProjectPaths } from "../bundle/artifact.ts";
import { WaybillError } from "../errors.ts";
import type { Plan } from "../plan/plan.ts";
import { explainChanges } from "../releases/explain.ts";
import { keepArtifacts } from "../releases/kept-artifacts.ts";
import { type Release, releasesIn } from "../releases/release.ts";
import { waitForBuild } from "./build-check.ts";
import { type Change, summarizeSteps } from "./changes.ts";
import type { Program } from "./inline-program.ts";
import { type Operation, runOperation } from "./operation.ts";
import type { StackOutputs } from "./outputs.ts";
import { withoutProtection } from "./protection.ts";
import { creatingStack, readState, type StateResource } from "./stack.ts";
import type { Workspace } from "./workspace.ts";

/** One stack, planned and built, and ready for the engine. */
export interface Deployment {
  workspace: Workspace;
  paths: ProjectPaths;
  plan: Plan;
  artifacts: Record<string, Artifact>;
  /** What is being deployed. */
  release: Release;
  /** The releases to record, given those that are recorded now. */
  history(recorded: Release[]): Release[];
  /** URN patterns of what the engine must leave as it is. */
  untouched?: string[];
}

export interface Preview {
  changes: Change[];
  /** The state that the changes apply to, with its secrets. */
  state: StateResource[];
}

function programOf({ plan, paths, artifacts }: Deployment, releases?: Release[]): Program {
  return async () => new App(plan.project, { plan, paths, artifacts, releases }).outputs;
}

const excludeFlags = ({ untouched = [] }: Deployment): string[] =>
  untouched.flatMap((pattern) => ["--exclude", pattern]);

export function previewChanges(deployment: Deployment): Promise<Preview> {
  const { workspace, plan, release } = deployment;
  // The data guard judges the whole list of steps, so `protect` must not cut the preview short.
  const operation = {
    args: ["preview", "--ignore-protect", ...excludeFlags(deployment)],
    program: programOf(deployment),
  };
  return creatingStack(workspace, async () => {
    const reading = readState(workspace, { withSecrets: true });
    // Should both fail, the preview's error is the one to report.
    reading.catch(() => {});
    const steps = await runOperation(workspace, operation);
    const state = await reading;
    return { state, changes: explainChanges(summarizeSteps(steps, plan), releasesIn(state)[0], release) };
  });
}

/** For after a question: a preview does not lock the stack, so someone else may have deployed meanwhile. */
export async function checkPreviewHolds({ workspace }: Deployment, { state }: Preview): Promise<void> {
  if (isDeepStrictEqual(state, await readState(workspace, { withSecrets: true }))) return;
  throw new WaybillError(
    "Another run changed the stack after this preview, so nothing was changed.",
    "Run the command again.",
  );
}

/** `released` are the URNs that `guardUpdate` let go. */
export async function applyChanges(
  deployment: Deployment,
  { state }: Preview,
  released: string[],
  onStep: Operation["onStep"],
): Promise<void> {
  const { workspace, artifacts } = deployment;
  const recorded = releasesIn(state);
  await keepArtifacts(workspace.root, workspace.stack, Object.values(artifacts), recorded);
  const args = ["up", "--yes", "--skip-preview", ...excludeFlags(deployment)];
  await withoutProtection(workspace, released, {
    args,
    program: programOf(deployment, deployment.history(recorded)),
    onStep,
  });
}

export async function checkBuilds({ plan, artifacts }: Deployment, outputs: StackOutputs): Promise<void> {
  const checks = Object.values(artifacts).map(async ({ service, buildId }) => {
    const url = outputs.services[service]?.url;
    if (plan.services[service]?.public && typeof url === "string") await waitForBuild({ service, url, buildId });
  });
  await Promise.all(checks);
}

import { getOrganization, log } from "@pulumi/pulumi";
import type { Artifact, ProjectPaths } from "../src/bundle/artifact.ts";
import { readState, type StateResource } from "../src/engine/stack.ts";
import { commitOf } from "../src/git/git.ts";
import type { Plan } from "../src/plan/plan.ts";
import { keepArtifacts } from "../src/releases/kept-artifacts.ts";
import { describeRelease, type Release, releasesIn, withRelease } from "../src/releases/release.ts";
import { Redactor } from "../src/runtime/redactor.ts";

/** A program cannot see its state, so it asks the engine. */
export function readOwnState(plan: Plan, paths: ProjectPaths): Promise<StateResource[]> {
  const workspace = {
    root: paths.root,
    stack: `${getOrganization()}/${plan.project}/${plan.stack}`,
    engine: "pulumi",
    env: { ...process.env, PULUMI_SKIP_UPDATE_CHECK: "true" },
    reporter: { redactor: new Redactor(), note: (message: string) => void log.info(message) },
  };
  return readState(workspace, { withSecrets: true }).catch(() => {
    void log.warn(
      "`pulumi stack export` failed, so accounts are not checked, and `waybill rollback` cannot go back past this release.",
    );
    return [];
  });
}

/** So that `waybill rollback` works after plain `pulumi up`. */
export async function recordRelease(
  plan: Plan,
  paths: ProjectPaths,
  artifacts: Record<string, Artifact>,
  state: StateResource[],
): Promise<Release[]> {
  const recorded = releasesIn(state);
  await keepArtifacts(paths.root, plan.stack, Object.values(artifacts), recorded);
  return withRelease(recorded, describeRelease(plan, artifacts, paths.appDir, commitOf("HEAD", paths.root)));
}

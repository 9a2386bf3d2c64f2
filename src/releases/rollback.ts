import { join } from "node:path";
import type { Artifact, ProjectPaths } from "../bundle/artifact.ts";
import { buildRequests } from "../bundle/build-request.ts";
import { buildService } from "../bundle/build-service.ts";
import type { StackOutputs } from "../engine/outputs.ts";
import { WaybillError } from "../errors.ts";
import { commitOf } from "../git/git.ts";
import { withProjectCopy } from "../git/project-copy.ts";
import { storesOf } from "../plan/plan.ts";
import { copyArtifact, restoreArtifact } from "./kept-artifacts.ts";
import type { Release } from "./release.ts";

export interface Rollback {
  /** The release as it was deployed. */
  target: Release;
  /** The history afterwards. Its first has the target's services and today's stores. */
  history: [Release, ...Release[]];
  /** As `<database>/<file>`. */
  migrationsSince: string[];
}

function checkStoresRemain(target: Release, current: Release): void {
  const used = storesOf(target.plan).filter(({ key }) =>
    Object.values(target.plan.services).some(({ uses }) => key in uses),
  );
  const gone = used.filter(
    (old) =>
      !storesOf(current.plan).some((now) =>
        (["key", "physicalName", "type", "provider"] as const).every((field) => now[field] === old[field]),
      ),
  );
  if (gone.length === 0) return;
  throw new WaybillError(
    `The previous release uses ${gone.map(({ kind, key }) => `the ${kind} "${key}"`).join(" and ")}, which has since been removed, renamed or replaced.`,
    "A rollback never changes stores. Check out the earlier code, adapt its manifest, and run `waybill up`.",
  );
}

export function planRollback(history: Release[], deployed: StackOutputs["services"]): Rollback {
  const [current] = history;
  // After an `up` that failed halfway, the last recorded release is itself the one to go back to.
  const isWhole = Object.entries(deployed).every(([key, { buildId }]) => current?.builds[key] === buildId);
  const [target, ...earlier] = history.slice(isWhole ? 1 : 0);
  if (!current || !target || Object.keys(deployed).length === 0) {
    throw new WaybillError(
      "This stack has no earlier release to roll back to.",
      "Deploy the code that you want with `waybill up`.",
    );
  }
  checkStoresRemain(target, current);
  const plan = { ...current.plan, services: target.plan.services, logging: target.plan.logging };
  const migrationsSince = Object.entries(current.migrations).flatMap(([database, files]) =>
    files.filter((file) => !target.migrations[database]?.includes(file)).map((file) => `${database}/${file}`),
  );
  return {
    target,
    migrationsSince,
    history: [{ ...current, plan, builds: target.builds, commit: target.commit }, ...earlier],
  };
}

async function rebuild(
  { plan, builds, commit }: Release,
  services: string[],
  paths: ProjectPaths,
): Promise<Artifact[]> {
  const fix = "Roll back on the machine that deployed it, or deploy the code that you want with `waybill up`.";
  if (!commit || !commitOf(commit, paths.root)) {
    const reason = commit
      ? `its commit ${commit} is not in this repository`
      : "it was not deployed from a git repository";
    throw new WaybillError(`The previous release's build is not on this machine, and ${reason}.`, fix);
  }
  return withProjectCopy(paths, commit, async (copy) => {
    const requests = buildRequests(plan, copy).filter(({ service }) => services.includes(service.key));
    const artifacts = await Promise.all(requests.map((request) => buildService(request)));
    const different = artifacts.find(({ service, buildId }) => buildId !== builds[service]);
    if (different) {
      throw new WaybillError(
        `The commit ${commit} builds "${different.service}" as ${different.buildId}, but the release was ${builds[different.service]}. It had uncommitted changes, or other dependencies. Nothing was changed.`,
        fix,
      );
    }
    for (const artifact of artifacts) {
      await copyArtifact(artifact, join(copy.root, artifact.directory), join(paths.root, artifact.directory));
    }
    return artifacts;
  });
}

/** A release's exact artifacts: those kept here, or else built again from its commit, if the hashes agree. */
export async function artifactsOf(
  release: Release,
  paths: ProjectPaths,
  note: (message: string) => void,
): Promise<Record<string, Artifact>> {
  const artifacts: Record<string, Artifact> = {};
  for (const [service, buildId] of Object.entries(release.builds)) {
    const kept = await restoreArtifact(paths.root, release.plan.stack, buildId);
    if (kept) artifacts[service] = kept;
  }
  const missing = Object.keys(release.builds).filter((service) => !artifacts[service]);
  if (missing.length === 0) return artifacts;
  note(`No copy of ${missing.join(", ")} is kept here. Building the release's commit again...`);
  for (const artifact of await rebuild(release, missing, paths)) artifacts[artifact.service] = artifact;
  return artifacts;
}

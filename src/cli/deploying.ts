import { guardUpdate } from "../engine/data-guard.ts";
import { applyChanges, checkBuilds, checkPreviewHolds, type Deployment, previewChanges } from "../engine/deploy.ts";
import { outputsOf } from "../engine/outputs.ts";
import { readState, type StateResource } from "../engine/stack.ts";
import { releasesIn } from "../releases/release.ts";
import { changesAsText } from "./change-formats.ts";
import { outputsAsText } from "./outputs.ts";
import { confirm } from "./prompts.ts";
import { stepProgress } from "./step-progress.ts";
import { note, print, printJson, warn } from "./terminal.ts";

export interface DeployOptions {
  yes?: boolean;
  allowDelete?: string[];
  json?: boolean;
}

/** A run that was interrupted after its last change has not recorded its outputs and its release. */
function isRecorded({ release }: Deployment, state: StateResource[]): boolean {
  const [{ services }, [latest]] = [outputsOf(state), releasesIn(state)];
  return Object.entries(release.builds).every(
    ([key, id]) => services[key]?.buildId === id && latest?.builds[key] === id,
  );
}

/** What `up` and `rollback` share: preview, guard, ask, apply, and check that the new build answers. */
export async function deploy(deployment: Deployment, { yes, allowDelete = [], json }: DeployOptions): Promise<void> {
  const { workspace, plan } = deployment;
  const preview = await previewChanges(deployment);
  const { changes } = preview;
  (json ? note : print)(changesAsText(changes));

  const released = guardUpdate(changes, allowDelete, plan.ephemeral);
  for (const name of allowDelete) {
    const atRisk = changes.some((change) => change.name === name && (change.destroysData || change.losesProtection));
    if (!atRisk) warn(`--allow-delete ${name} has no effect: no change deletes a store of that name.`);
  }
  if (changes.length > 0 && !yes) {
    await confirm(`Deploy to the stack "${plan.stack}"?`);
    await checkPreviewHolds(deployment, preview);
  }

  let { state } = preview;
  if (changes.length > 0 || !isRecorded(deployment, state)) {
    await applyChanges(deployment, preview, released, stepProgress());
    state = await readState(workspace);
  }
  const outputs = outputsOf(state);
  await checkBuilds(deployment, outputs);
  if (json) printJson(outputs);
  else print(`\n${outputsAsText({ services: outputs.services })}`);
}

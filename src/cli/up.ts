import { guardUpdate } from "../engine/data-guard.ts";
import { applyChanges, checkBuilds, type Deployment, previewChanges } from "../engine/deploy.ts";
import { outputsOf, type StackOutputs } from "../engine/outputs.ts";
import { readState } from "../engine/stack.ts";
import { changesAsText } from "./change-formats.ts";
import { outputsAsText } from "./outputs.ts";
import type { CommonOptions } from "./program.ts";
import { confirm } from "./prompts.ts";
import { stepProgress } from "./step-progress.ts";
import { note, print, printJson, warn } from "./terminal.ts";
import { prepareDeployment } from "./workspaces.ts";

interface UpOptions extends CommonOptions {
  yes?: boolean;
  allowDelete: string[];
  json?: boolean;
}

/** A run that was interrupted after its last change has not recorded its outputs. */
function isRecorded({ artifacts }: Deployment, outputs: StackOutputs): boolean {
  return Object.values(artifacts).every(({ service, buildId }) => outputs.services[service]?.buildId === buildId);
}

export async function up(options: UpOptions): Promise<void> {
  const deployment = await prepareDeployment(options);
  const { workspace, plan } = deployment;
  const say = options.json ? note : print;

  const changes = await previewChanges(deployment);
  say(changesAsText(changes));
  const released = guardUpdate(changes, options.allowDelete, plan.ephemeral);
  for (const name of options.allowDelete) {
    const atRisk = changes.some((change) => change.name === name && (change.destroysData || change.losesProtection));
    if (!atRisk) warn(`--allow-delete ${name} has no effect: no change deletes a store of that name.`);
  }
  if (changes.length > 0) await confirm(`Deploy to the stack "${plan.stack}"?`, options.yes);

  let outputs = changes.length === 0 ? outputsOf(await readState(workspace)) : undefined;
  if (!outputs || !isRecorded(deployment, outputs)) {
    await applyChanges(deployment, released, stepProgress());
    outputs = outputsOf(await readState(workspace));
  }
  await checkBuilds(deployment, outputs);
  if (options.json) printJson(outputs);
  else print(`\n${outputsAsText({ services: outputs.services })}`);
}

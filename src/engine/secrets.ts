import { readStackConfig } from "./project-file.ts";
import { runEngine } from "./run-engine.ts";
import { creatingStack } from "./stack.ts";
import type { Workspace } from "./workspace.ts";

export async function setSecret(workspace: Workspace, name: string, value: string): Promise<void> {
  workspace.reporter.redactor.add(value);
  // On standard input, where other users cannot see it. The engine drops one line ending.
  const input = `${value}\n`;
  await creatingStack(workspace, () => runEngine(workspace, ["config", "set", "--secret", name], { input }));
}

/** Names are stored in clear, so this needs neither the engine nor the passphrase. */
export function listSecrets(root: string, stack: string): string[] {
  return Object.entries(readStackConfig(root, stack))
    .flatMap(([key, value]) => (value?.secure ? key.slice(key.indexOf(":") + 1) : []))
    .sort();
}

export async function removeSecret(workspace: Workspace, name: string): Promise<void> {
  await runEngine(workspace, ["config", "rm", name]);
}

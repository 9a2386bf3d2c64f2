import { guardDestroy, type StoredData } from "../engine/data-guard.ts";
import { destroyStack } from "../engine/destroy.ts";
import { outputsOf } from "../engine/outputs.ts";
import { readState } from "../engine/stack.ts";
import type { CommonOptions } from "./program.ts";
import { confirm } from "./prompts.ts";
import { stepProgress } from "./step-progress.ts";
import { note, paint, print, printJson } from "./terminal.ts";
import { deployedWorkspace } from "./workspaces.ts";

interface DestroyOptions extends CommonOptions {
  yes?: boolean;
  allowDelete: string[];
  json?: boolean;
}

const named = (stores: StoredData[]): Omit<StoredData, "resources">[] =>
  stores.map(({ kind, name }) => ({ kind, name }));

export async function destroy(options: DestroyOptions): Promise<void> {
  const workspace = await deployedWorkspace(options);
  const state = await readState(workspace);
  const { kept, deleted } = guardDestroy(state, options.allowDelete);
  const say = options.json ? note : print;

  for (const service of Object.keys(outputsOf(state).services)) say(`${paint("red", "- delete")} service ${service}`);
  for (const { kind, name } of deleted) say(`${paint("red", "- delete")} ${kind} ${name}: its data is lost`);
  if (!options.yes) await confirm(`Destroy the stack "${workspace.stack}"?`);
  await destroyStack(workspace, { kept, deleted }, stepProgress());

  if (options.json) return printJson({ kept: named(kept), deleted: named(deleted) });
  print(`\nThe stack "${workspace.stack}" is down.`);
  if (kept.length === 0) return;
  print(
    `These stores are kept, and the next \`up\` uses them:\n${kept.map(({ kind, name }) => `  ${kind} ${name}`).join("\n")}`,
  );
  print("To delete one with its data, run this again with --allow-delete <store>.");
}

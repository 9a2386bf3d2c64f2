import { outputsOf, type StackOutputs } from "../engine/outputs.ts";
import { readState } from "../engine/stack.ts";
import type { Json } from "../plan/plan.ts";
import type { CommonOptions } from "./program.ts";
import { paint, print, printJson } from "./terminal.ts";
import { deployedWorkspace } from "./workspaces.ts";

function describe(values: Record<string, Json>): string {
  if (values.public === false) return "(not public)";
  if (typeof values.url === "string") return paint("cyan", values.url);
  return Object.entries(values)
    .map(([name, value]) => `${name} ${value}`)
    .join(", ");
}

export function outputsAsText(outputs: Partial<StackOutputs>): string {
  const lines = Object.entries(outputs).flatMap(([section, entries]) => {
    const width = Math.max(...Object.keys(entries).map((key) => key.length));
    const rows = Object.entries(entries).map(([key, values]) => `  ${key.padEnd(width)}  ${describe(values)}`);
    return rows.length > 0 ? [section, ...rows] : [];
  });
  return lines.join("\n") || "Nothing is deployed.";
}

export async function outputs(options: CommonOptions & { json?: boolean }): Promise<void> {
  const found = outputsOf(await readState(await deployedWorkspace(options)));
  if (options.json) printJson(found);
  else print(outputsAsText(found));
}

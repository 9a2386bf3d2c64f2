import type { Change, ChangeOp, ResourceChange } from "../engine/changes.ts";
import { paint, type Style } from "./terminal.ts";

export const CHANGE_FORMATS = ["text", "json", "markdown"] as const;
export type ChangeFormat = (typeof CHANGE_FORMATS)[number];

export const OPS: Record<ChangeOp, { sign: string; style: Style; done: string }> = {
  create: { sign: "+", style: "green", done: "created" },
  update: { sign: "~", style: "yellow", done: "updated" },
  replace: { sign: "±", style: "magenta", done: "replaced" },
  delete: { sign: "-", style: "red", done: "deleted" },
};

function risk({ destroysData, losesProtection }: Change): string {
  if (destroysData) return "its data is lost";
  return losesProtection ? "its data is no longer protected" : "";
}

function describeResource({ op, type, fields }: ResourceChange): string {
  return `${op} ${type}${fields.length > 0 ? ` (${fields.join(", ")})` : ""}`;
}

function totals(changes: Change[]): string {
  const counts = Object.keys(OPS).map((op) => [changes.filter((change) => change.op === op).length, op] as const);
  return `${counts.flatMap(([count, op]) => (count > 0 ? `${count} to ${op}` : [])).join(", ")}.`;
}

export function changesAsText(changes: Change[]): string {
  if (changes.length === 0) return "No changes.";
  const lines = changes.flatMap((change) => {
    const { sign, style } = OPS[change.op];
    const warning = risk(change) && `: ${paint(["red", "bold"], risk(change))}`;
    return [
      `${paint(style, `${sign} ${change.op}`)} ${change.kind} ${change.name}${warning}`,
      ...change.resources.map((resource) => paint("dim", `    ${describeResource(resource)}`)),
    ];
  });
  return [...lines, "", totals(changes)].join("\n");
}

/** As HTML with entities, since no backtick or line break in `text` can end that early. */
function code(text: string): string {
  return `<code>${text.replace(/[^a-z0-9 ,()-]/giu, (character) => `&#${character.codePointAt(0)};`)}</code>`;
}

export function changesAsMarkdown(changes: Change[]): string {
  if (changes.length === 0) return "No changes.";
  const lines = changes.flatMap((change) => [
    `- ${change.op} ${change.kind} ${code(change.name)}${risk(change) && `: **${risk(change)}**`}`,
    ...change.resources.map((resource) => `  - ${code(describeResource(resource))}`),
  ]);
  return [totals(changes), "", ...lines].join("\n");
}

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { parse } from "yaml";
import { features } from "./features.ts";
import { casesFor, loadRecord, recordedStacks, type TargetRecord } from "./target.ts";

export const TARGETS_PAGE = join(import.meta.dirname, "../../docs/targets.md");
const MARKER = "<!-- The rest is written by `node test/conformance/write-docs.ts`. -->";

const row = (cells: string[]) => `| ${cells.map((cell) => cell.replaceAll("|", "\\|")).join(" | ")} |`;
const table = (head: string[], rows: string[][]) => [head, head.map(() => "---"), ...rows].map(row).join("\n");

function verdict(record: TargetRecord, feature: string) {
  const cases = casesFor(record).filter((each) => each.feature === feature);
  if (cases.every(({ cannot }) => cannot)) return "no";
  if (cases.every(({ cannot, untried }) => cannot ?? untried)) return "untried";
  return cases.some(({ cannot, untried }) => cannot ?? untried) ? "partly" : "yes";
}

function section(name: string, { verified, cannot = {}, untried = {} }: TargetRecord) {
  const subject = (key: string) => key.replace(/^\w+/, (feature) => features[feature].title);
  const rows = [
    ...Object.entries(cannot).map(([key, reason]) => [subject(key), reason]),
    ...Object.entries(untried).map(([key, reason]) => [subject(key), `Untried. ${reason}`]),
  ];
  return [`## ${name}`, verified, ...(rows.length > 0 ? [table(["Exception", "Reason"], rows)] : [])];
}

/** docs/targets.md as it should be. */
export async function targetsPage() {
  const { stacks } = parse(readFileSync(join(import.meta.dirname, "app/waybill.yaml"), "utf8"));
  const recorded = Object.keys(stacks).filter((stack) => recordedStacks().includes(stack));
  const records = await Promise.all(recorded.map(loadRecord));
  const names = recorded.map((stack) => (stack === "local" ? stacks.local.target : stack));
  const rows = Object.entries(features).map(([key, { title }]) => [
    title,
    ...records.map((each) => verdict(each, key)),
  ]);
  const [introduction] = readFileSync(TARGETS_PAGE, "utf8").split(MARKER);
  const parts = [table(["Feature", ...names], rows), ...records.flatMap((each, index) => section(names[index], each))];
  return `${introduction}${[MARKER, ...parts].join("\n\n")}\n`;
}

import { availableParallelism, cpus, totalmem, type } from "node:os";
import { ENGINE_VERSION } from "../src/engine/install/version.ts";
import { VERSIONS } from "./peers.ts";
import type { Result } from "./row.ts";

export function verdictOf({ ratio = Number.NaN, target, verdict }: Result): Result["verdict"] {
  if (!target) return verdict;
  return "atMost" in target
    ? { target: `at most ${target.atMost}`, met: ratio <= target.atMost }
    : { target: `at least ${target.atLeast}`, met: ratio >= target.atLeast };
}

function line(result: Result): string {
  const { measure, ours = "", theirs = "", ratio } = result;
  const verdict = verdictOf(result);
  const met = verdict ? (verdict.met ? "yes" : "**no**") : "";
  return `| ${[measure, ours, theirs, ratio?.toFixed(2) ?? "", verdict?.target ?? "", met].join(" | ")} |`;
}

/** The results as Markdown, with what they were measured on. */
export function table(results: Result[], command: string): string {
  const machine = `${availableParallelism()} cores of ${cpus()[0]?.model}, ${Math.round(totalmem() / 2 ** 30)} GiB, ${type()}`;
  const versions = Object.entries({ Node: process.versions.node, Pulumi: ENGINE_VERSION, ...VERSIONS });
  return [
    "| Measure | Waybill | Against | Ratio | Target | Met |",
    "|---|--:|--:|--:|---|---|",
    ...results.map(line),
    "",
    `From \`${command}\` on ${machine}.`,
    `${versions.map((pair) => pair.join(" ")).join(", ")}.`,
  ].join("\n");
}

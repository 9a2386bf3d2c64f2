import { relative } from "node:path";
import { maskPlan } from "../plan/mask.ts";
import { storesOf } from "../plan/plan.ts";
import type { CommonOptions } from "./program.ts";
import { planProject } from "./project.ts";
import { print, printJson } from "./terminal.ts";

const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? "" : "s"}`;

export function validate(options: CommonOptions & { json?: boolean }): void {
  const { paths, plan } = planProject(options);
  const contents = `${counted(Object.keys(plan.services).length, "service")} and ${counted(storesOf(plan).length, "store")}`;
  if (options.json) printJson(maskPlan(plan));
  else print(`${relative(".", paths.manifestFile)} is valid: stack "${plan.stack}" has ${contents} on ${plan.target}.`);
}

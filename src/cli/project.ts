import { locateProject, type ProjectLocation } from "../engine/locate-project.ts";
import { loadPlan } from "../plan/load-plan.ts";
import { planSecrets } from "../plan/mask.ts";
import type { Plan } from "../plan/plan.ts";
import type { CommonOptions } from "./program.ts";
import { reporter, warn } from "./terminal.ts";

export interface Project {
  paths: ProjectLocation;
  plan: Plan;
}

export function planProject({ stack, manifest }: CommonOptions, { keepUnsetVariables = false } = {}): Project {
  const paths = locateProject(process.cwd(), manifest);
  const plan = loadPlan(paths.manifestFile, stack, { keepUnsetVariables });
  for (const secret of planSecrets(plan)) reporter.redactor.add(secret);
  for (const warning of plan.warnings) warn(warning);
  return { paths, plan };
}

import { dirname } from "node:path";
import { evaluatePartly } from "../manifest/expression.ts";
import { loadPlan } from "../plan/load-plan.ts";
import type { Plan } from "../plan/plan.ts";
import { variablesOf } from "../plan/surroundings.ts";

/** The Plan, even where variables are not set: `dev` has no use for an account's id or a real store's URL. */
export function loadDevPlan(manifestFile: string, stack: string): Plan {
  const plan = loadPlan(manifestFile, stack, { keepUnsetVariables: true });
  const scope = { variable: variablesOf(dirname(manifestFile), stack), placeholder: (name: string) => name };
  const unset = Object.values(plan.services).flatMap(({ key, env, expressions }) =>
    Object.keys(env).flatMap((name) => {
      const { unset } = evaluatePartly(expressions[`env.${name}`] ?? "", scope);
      if (unset === undefined) return [];
      return `services.${key}.env.${name} needs the variable ${unset}. Until .env or the environment sets it, the value is "${env[name]}".`;
    }),
  );
  return { ...plan, warnings: [...plan.warnings, ...unset] };
}

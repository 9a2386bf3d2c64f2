import { type Plan, secretsOf } from "../plan/plan.ts";
import { variablesOf } from "../plan/surroundings.ts";

export interface DevSecrets {
  values: Record<string, string>;
  /** The values that are the user's own, and so must be masked. */
  given: string[];
  warnings: string[];
}

/** From the environment and the `.env` files, never from the stack. A missing one gets a stand-in, so that the rest of the app runs. */
export function devSecrets(plan: Plan, appDir: string): DevSecrets {
  const variable = variablesOf(appDir, plan.stack);
  const names = secretsOf(plan);
  const missing = names.filter((name) => !variable(name));
  const [subject, pronoun] = missing.length > 1 ? ["secrets", "them"] : ["secret", "it"];
  const warning = `Using a stand-in for the ${subject} ${missing.join(", ")}. Set ${pronoun} in .env, .env.${plan.stack} or the environment.`;
  return {
    values: Object.fromEntries(names.map((name) => [name, variable(name) || `stand-in for ${name}`])),
    given: names.flatMap((name) => variable(name) || []),
    warnings: missing.length > 0 ? [warning] : [],
  };
}

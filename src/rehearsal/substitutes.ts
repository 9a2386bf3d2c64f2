import type { Plan, StorePlan } from "../plan/plan.ts";

function provisioned(stores: Record<string, StorePlan>): Record<string, StorePlan> {
  return Object.fromEntries(Object.entries(stores).map(([key, { existing, url, path, ...store }]) => [key, store]));
}

/** A rehearsal touches nothing real: a store that exists elsewhere is declared as a new one of the same kind. */
export function withSubstitutes(plan: Plan): Plan {
  const { caches, directories, databases } = plan;
  return {
    ...plan,
    caches: provisioned(caches),
    directories: provisioned(directories),
    databases: provisioned(databases),
  };
}

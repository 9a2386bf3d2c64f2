import type { OptionalPackage } from "../../src/optional-package.ts";
import type { Plan } from "../../src/plan/plan.ts";

export const SDK: OptionalPackage = { name: "@neondatabase/api-client", purpose: "Creating a database on Neon" };

/** A store that is bound by its URL needs neither the SDK nor an account. */
export function createsProject({ databases }: Plan): boolean {
  return Object.values(databases).some(({ provider, url }) => provider === "neon" && url === undefined);
}

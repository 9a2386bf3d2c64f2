import type { OptionalPackage } from "../../src/optional-package.ts";
import type { Plan } from "../../src/plan/plan.ts";
import type { VendorPackages } from "../vendor.ts";

export const SDK: OptionalPackage = { name: "@neondatabase/api-client", purpose: "Creating a database on Neon" };

/** A store that is bound by its URL needs neither the SDK nor an account. */
export function createsProject({ databases }: Plan): boolean {
  return Object.values(databases).some(({ provider, url }) => provider === "neon" && url === undefined);
}

const CLIENT: OptionalPackage = { name: "@neondatabase/serverless", purpose: "A raw store on Neon" };

export function packages(plan: Plan): VendorPackages {
  const hasRaw = Object.values(plan.databases).some(({ provider, raw }) => provider === "neon" && raw);
  return { deploy: [...(createsProject(plan) ? [SDK] : []), ...(hasRaw ? [CLIENT] : [])] };
}

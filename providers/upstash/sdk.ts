import type { OptionalPackage } from "../../src/optional-package.ts";
import type { Plan } from "../../src/plan/plan.ts";

export const SDK: OptionalPackage = { name: "@upstash/pulumi", purpose: "Creating a cache on Upstash" };

/** A store that is bound by its URL needs neither the SDK nor an account. */
export function createsDatabase({ caches }: Plan): boolean {
  return Object.values(caches).some(({ provider, url }) => provider === "upstash" && url === undefined);
}

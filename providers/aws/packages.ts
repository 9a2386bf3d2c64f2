import type { OptionalPackage } from "../../src/optional-package.ts";
import type { Plan } from "../../src/plan/plan.ts";
import type { VendorPackages } from "../vendor.ts";

export const SDK: OptionalPackage = { name: "@pulumi/aws", purpose: "A stack on AWS" };
export const DYNALITE: OptionalPackage = { name: "dynalite", purpose: "Rehearsing a DynamoDB cache" };

export function packages({ caches }: Plan): VendorPackages {
  return {
    deploy: [SDK],
    rehearsal: Object.values(caches).some(({ provider }) => provider === "aws") ? [DYNALITE] : [],
  };
}

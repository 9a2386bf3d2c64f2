import type { OptionalPackage } from "../../src/optional-package.ts";
import type { Plan } from "../../src/plan/plan.ts";
import type { VendorPackages } from "../vendor.ts";

export const SDK: OptionalPackage = { name: "@pulumi/fastly", purpose: "Deploying to Fastly" };
export const COMPILER: OptionalPackage = { name: "@fastly/js-compute", purpose: "Building for Fastly" };

export function packages({ services }: Plan): VendorPackages {
  return { deploy: Object.values(services).some(({ target }) => target === "fastly") ? [SDK, COMPILER] : [SDK] };
}

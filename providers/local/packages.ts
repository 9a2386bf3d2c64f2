import type { OptionalPackage } from "../../src/optional-package.ts";
import type { Plan } from "../../src/plan/plan.ts";
import type { VendorPackages } from "../vendor.ts";

const BUN: OptionalPackage = { name: "bun", purpose: "A service on Bun", range: "^1.5.0" };

export function packages({ services }: Plan): VendorPackages {
  return { deploy: Object.values(services).some(({ target }) => target === "bun") ? [BUN] : [] };
}

import type { OptionalPackage } from "../../src/optional-package.ts";
import type { Plan } from "../../src/plan/plan.ts";
import type { VendorPackages } from "../vendor.ts";

export const SDK: OptionalPackage = { name: "@pulumiverse/vercel", purpose: "Deploying to Vercel" };
export const EDGE_RUNTIME: OptionalPackage = { name: "edge-runtime", purpose: "Rehearsing Vercel's Edge Runtime" };

export function packages({ services }: Plan): VendorPackages {
  const hasEdge = Object.values(services).some(({ target, runtime }) => target === "vercel" && runtime === "edge");
  return { deploy: [SDK], rehearsal: hasEdge ? [EDGE_RUNTIME] : [] };
}

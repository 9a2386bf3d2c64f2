import type { OptionalPackage } from "../../src/optional-package.ts";

export const SDK: OptionalPackage = { name: "@pulumiverse/vercel", purpose: "Deploying to Vercel" };
export const EDGE_RUNTIME: OptionalPackage = { name: "edge-runtime", purpose: "Rehearsing Vercel's Edge Runtime" };

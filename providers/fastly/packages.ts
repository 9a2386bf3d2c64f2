import type { OptionalPackage } from "../../src/optional-package.ts";

export const SDK: OptionalPackage = { name: "@pulumi/fastly", purpose: "Deploying to Fastly" };
export const COMPILER: OptionalPackage = { name: "@fastly/js-compute", purpose: "Building for Fastly" };

import type { OptionalPackage } from "../../src/optional-package.ts";

export const SDK: OptionalPackage = { name: "@upstash/pulumi", purpose: "Creating a cache on Upstash" };

import type { OptionalPackage } from "../../src/optional-package.ts";

export const SDK: OptionalPackage = { name: "@pulumi/aws", purpose: "A stack on AWS" };
export const DYNALITE: OptionalPackage = { name: "dynalite", purpose: "Rehearsing a DynamoDB cache" };

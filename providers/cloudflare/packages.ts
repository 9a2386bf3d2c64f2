import type { OptionalPackage } from "../../src/optional-package.ts";

export const SDK: OptionalPackage = { name: "@pulumi/cloudflare", purpose: "A stack that uses Cloudflare" };
export const MINIFLARE: OptionalPackage = { name: "miniflare", purpose: "Rehearsing Cloudflare", node: 22 };

import type { OptionalPackage } from "../../src/optional-package.ts";

export const SDK: OptionalPackage = { name: "@neondatabase/api-client", purpose: "Creating a database on Neon" };

import { existsSync } from "node:fs";
import { createRequire } from "node:module";
import type { ManagedResource } from "../src/engine/plugin/managed-resource.ts";
import { compiledModule } from "../src/package-files.ts";
import type { Json, VendorName } from "../src/plan/plan.ts";
import type { VendorAccount } from "./account.ts";
import type { VendorInfra } from "./infra.ts";
import type { VendorOperations } from "./operations.ts";
import type { VendorRehearsal } from "./rehearsal.ts";

/** The modules of a vendor's folder that are loaded on demand, and what each exports. */
interface VendorModules {
  "infra/account": { account: VendorAccount };
  "infra/index": { infra: VendorInfra };
  "infra/resources/index": Record<string, ManagedResource<Record<string, Json>, Record<string, Json>>>;
  "rehearsal/index": { rehearsal: VendorRehearsal };
  operations: { operations: VendorOperations };
}

/** The command line's bundle holds these, and has its own `loadVendorModule` (scripts/bundle-cli.ts). */
export const VENDOR_MODULES = [
  "infra/account",
  "infra/index",
  "infra/resources/index",
  "rehearsal/index",
  "operations",
] as const;

/** Synchronous, since Pulumi components are declared in constructors. Undefined if the vendor has no such module. */
export function loadVendorModule<Name extends (typeof VENDOR_MODULES)[number]>(
  vendor: VendorName,
  name: Name,
): VendorModules[Name] | undefined {
  const file = compiledModule(`providers/${vendor}/${name}`);
  return existsSync(file) ? createRequire(import.meta.url)(file) : undefined;
}

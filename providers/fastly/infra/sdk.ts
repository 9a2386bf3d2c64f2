import { requireOptional } from "../../../src/optional-package.ts";
import { SDK } from "../packages.ts";

interface SdkModules {
  configstore: typeof import("@pulumi/fastly/configstore.js");
  configstoreEntries: typeof import("@pulumi/fastly/configstoreEntries.js");
  domainV1: typeof import("@pulumi/fastly/domainV1.js");
  kvstore: typeof import("@pulumi/fastly/kvstore.js");
  secretstore: typeof import("@pulumi/fastly/secretstore.js");
  serviceCompute: typeof import("@pulumi/fastly/serviceCompute.js");
  tlsSubscription: typeof import("@pulumi/fastly/tlsSubscription.js");
}

export function sdk<Name extends keyof SdkModules>({ root }: { root: string }, name: Name): SdkModules[Name] {
  return requireOptional(SDK, root, name);
}

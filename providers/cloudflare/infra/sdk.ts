import { WaybillError } from "../../../src/errors.ts";
import { requireOptional } from "../../../src/optional-package.ts";
import type { ServiceRequest, StoreRequest } from "../../infra.ts";
import { SDK } from "../packages.ts";

interface SdkModules {
  accountToken: typeof import("@pulumi/cloudflare/accountToken.js");
  d1database: typeof import("@pulumi/cloudflare/d1database.js");
  r2bucket: typeof import("@pulumi/cloudflare/r2bucket.js");
  workersCronTrigger: typeof import("@pulumi/cloudflare/workersCronTrigger.js");
  workersCustomDomain: typeof import("@pulumi/cloudflare/workersCustomDomain.js");
  workersKvNamespace: typeof import("@pulumi/cloudflare/workersKvNamespace.js");
  workersScript: typeof import("@pulumi/cloudflare/workersScript.js");
  workersScriptSubdomain: typeof import("@pulumi/cloudflare/workersScriptSubdomain.js");
}

type Request = ServiceRequest | StoreRequest;

export function sdk<Name extends keyof SdkModules>({ paths }: Request, name: Name): SdkModules[Name] {
  return requireOptional(SDK, paths.root, name);
}

export function accountOf({ stack }: Request): string {
  const accountId = stack.vendors.cloudflare?.accountId;
  if (accountId) return accountId;
  throw new WaybillError("The Cloudflare account is not known.", "Set CLOUDFLARE_ACCOUNT_ID.");
}

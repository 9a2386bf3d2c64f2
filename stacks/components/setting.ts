import { existsSync } from "node:fs";
import { getProject, getRootDirectory, getStack, type Input } from "@pulumi/pulumi";
import type { VendorInfra } from "../../providers/infra.ts";
import { loadVendorModule } from "../../providers/load.ts";
import type { ProjectPaths } from "../../src/bundle/artifact.ts";
import { withAccountSettings } from "../../src/engine/accounts.ts";
import type { StackPlan, Target, VendorName, VendorSettings } from "../../src/plan/plan.ts";

/** What a manifest says once per stack, for a component that is used without one. */
export interface StackArgs {
  /** Default: `node`. For a store it decides the default `provider`. */
  target?: Target;
  /** Stores are not protected, and are deleted with the stack. */
  ephemeral?: boolean;
  /** Settings by vendor, such as `{ cloudflare: { accountId } }`. */
  vendors?: VendorSettings;
}

/** The stack and folders that a component is declared in. */
export interface Setting {
  stack: StackPlan;
  paths: ProjectPaths;
}

export function projectRoot(): string {
  // An inline program is not told the root.
  return existsSync(getRootDirectory()) ? getRootDirectory() : (process.env.WAYBILL_ROOT ?? process.cwd());
}

export function standaloneSetting({ target = "node", ephemeral = false, vendors = {} }: StackArgs): Setting {
  const root = projectRoot();
  return {
    stack: { project: getProject(), stack: getStack(), target, ephemeral, vendors },
    paths: { root, appDir: root },
  };
}

/** Planning needs a value now. One that is not known yet is checked only for being there. */
export function plannable(input: Input<string> | undefined, standIn: string): string | undefined {
  return input === undefined || typeof input === "string" ? input : standIn;
}

/** Has `vendor` declare the children of a store or service, with its settings filled in from the environment. */
export function infraOf(vendor: VendorName): Required<VendorInfra> {
  const infra = loadVendorModule(vendor, "infra/index")?.infra;
  const complete = <Request extends Setting>(request: Request): Request => ({
    ...request,
    stack: withAccountSettings(request.stack, vendor),
  });
  const missing = (part: string): never => {
    throw new Error(`The vendor "${vendor}" declares no ${part}.`);
  };
  return {
    store: (request) => infra?.store?.(complete(request)) ?? missing("stores"),
    service: (request) => infra?.service?.(complete(request)) ?? missing("services"),
  };
}

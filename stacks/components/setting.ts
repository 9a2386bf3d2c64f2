import { existsSync } from "node:fs";
import { getProject, getRootDirectory, getStack, type Input } from "@pulumi/pulumi";
import type { VendorInfra } from "../../providers/infra.ts";
import { loadVendorModule } from "../../providers/load.ts";
import type { ProjectPaths } from "../../src/bundle/artifact.ts";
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

export function infraOf<Part extends keyof VendorInfra>(
  vendor: VendorName,
  part: Part,
): NonNullable<VendorInfra[Part]> {
  const declare = loadVendorModule(vendor, "infra/index")?.infra[part];
  if (!declare) throw new Error(`The vendor "${vendor}" declares no ${part}s.`);
  return declare;
}

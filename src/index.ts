export * from "../schema/index.ts";
export { WaybillError } from "./errors.ts";
export { type LoadedManifest, loadManifest } from "./manifest/load.ts";
export { ManifestError, type Problem } from "./manifest/problems.ts";
export { loadPlan } from "./plan/load-plan.ts";
export type { Plan, ServicePlan, StackPlan, StorePlan, Target } from "./plan/plan.ts";
export { type ResolveOptions, resolvePlan } from "./plan/resolve.ts";

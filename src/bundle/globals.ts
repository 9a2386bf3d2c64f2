import { WaybillError } from "../errors.ts";
import type { ServicePlan } from "../plan/plan.ts";
import { literal, ModuleWriter } from "./module-writer.ts";

/** By the global's name, the module in src/runtime that exports it under that name. */
const GLOBALS: Record<string, string> = {
  addEventListener: "handlers/listeners",
  removeEventListener: "handlers/listeners",
  caches: "caches/global",
  directories: "directories/global",
  databases: "databases/global",
};

export const GLOBAL_NAMES: string[] = ["self", ...Object.keys(GLOBALS)];

export function checkForcedGlobals({ key, build }: ServicePlan): void {
  const unknown = build.globals.find((name) => !GLOBAL_NAMES.includes(name));
  if (unknown === undefined) return;
  throw new WaybillError(
    `services.${key}.build.globals: Waybill has no global "${unknown}".`,
    `Choose from ${GLOBAL_NAMES.join(", ")}.`,
  );
}

/** A module that makes each name a property of the global object, where the app can also assign to it. */
export function globalsModule(used: Set<string>): string {
  const code = new ModuleWriter();
  if (used.has("self")) code.add("globalThis.self ??= globalThis;");
  for (const [name, module] of Object.entries(GLOBALS)) {
    if (!used.has(name)) continue;
    code.add(`${code.runtime("set-global", "setGlobal")}(${literal(name)}, ${code.runtime(module, name)});`);
  }
  return code.toString();
}

import type { BuildProfile } from "../../providers/vendor.ts";
import { WaybillError } from "../errors.ts";
import type { ServicePlan } from "../plan/plan.ts";
import { GLOBAL_PARTS } from "./global-parts.ts";
import { literal, ModuleWriter } from "./module-writer.ts";
import { platformProvides } from "./platform-modules.ts";

/** By the global's name, the module in src/runtime that exports it under that name. */
const GLOBALS: Record<string, string> = {
  addEventListener: "handlers/event-target",
  removeEventListener: "handlers/event-target",
  caches: "caches/global",
  Cache: "caches/cache",
  directories: "directories/global",
  FileSystemHandle: "directories/interfaces",
  FileSystemDirectoryHandle: "directories/interfaces",
  FileSystemFileHandle: "directories/interfaces",
  databases: "databases/global",
  loggers: "loggers",
  cookieStore: "cookies/cookie-store",
  AsyncContext: "async-context",
  URLPattern: "url-pattern",
  fetch: "relative-fetch",
};

/** The globals that follow a request across `await`, each with what to use where the platform cannot. */
const SCOPED: Record<string, string> = {
  cookieStore: "Read the Cookie header and write Set-Cookie instead.",
  AsyncContext: "Pass the value as an argument instead.",
  fetch: "For a relative URL, call ev.localFetch instead.",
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
export function globalsModule(service: ServicePlan, profile: BuildProfile, used: Set<string>): string {
  const code = new ModuleWriter();
  const scoped = Object.keys(SCOPED).find((name) => used.has(name));
  if (scoped) {
    if (!platformProvides(profile, "node:async_hooks")) {
      const problem = `Service "${service.key}" uses ${scoped}, which needs AsyncLocalStorage, and ${service.target} has none.`;
      throw new WaybillError(problem, SCOPED[scoped]);
    }
    const storage = code.import("node:async_hooks", "AsyncLocalStorage");
    code.add(`${code.runtime("async-context", "setAsyncStorage")}(new ${storage}());`);
  }
  if (used.has("self")) code.add("globalThis.self ??= globalThis;");
  for (const [name, module] of Object.entries(GLOBALS)) {
    if (!used.has(name) || profile.nativeGlobals?.some((native) => native === name)) continue;
    code.add(`${code.runtime("set-global", "setGlobal")}(${literal(name)}, ${code.runtime(module, name)});`);
  }
  for (const { name, part, module, export: exported } of GLOBAL_PARTS) {
    if (!used.has(part) || used.has(name)) continue;
    code.add(`${code.runtime("set-global", "setGlobal")}(${literal(name)}, ${code.runtime(module, exported)});`);
  }
  return code.toString();
}

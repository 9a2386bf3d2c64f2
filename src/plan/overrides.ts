import { isMapping, type Mapping, valueAt } from "../manifest/data.ts";
import type { Report } from "../manifest/problems.ts";

/** Mappings merge key by key, and anything else is replaced. `null` takes a value back; an empty entry leaves it. */
export function merge(base: unknown, override: unknown): unknown {
  if (override === undefined) return base;
  if (!isMapping(override) || !isMapping(base)) return override;
  const keys = new Set([...Object.keys(base), ...Object.keys(override)]);
  const entries = [...keys].map((key) => [key, merge(valueAt(base, [key]), valueAt(override, [key]))] as const);
  return Object.fromEntries(entries.filter(([, value]) => value !== null));
}

function mergeService(base: unknown, override: unknown): unknown {
  const listed = valueAt(base, ["uses"]);
  if (!Array.isArray(listed)) return merge(base, override);
  return merge({ ...(base as Mapping), uses: Object.fromEntries(listed.map((key) => [key, "write"])) }, override);
}

export function overrideServices(base: Mapping, overrides: Mapping): Map<string, unknown> {
  const services = new Map(Object.entries(base));
  for (const [key, override] of Object.entries(overrides)) {
    if (override === null || override === false) services.delete(key);
    else services.set(key, mergeService(services.get(key), override) ?? {});
  }
  return services;
}

export function overrideStores(base: Mapping, overrides: Mapping, report: Report): Map<string, unknown> {
  const stores = new Map(Object.entries(base).map(([key, store]) => [key, store ?? {}]));
  for (const [key, override] of Object.entries(overrides)) {
    const inherited = stores.get(key);
    if (override === false) {
      stores.delete(key);
    } else if (override === null && inherited) {
      // Tools that rewrite YAML turn an empty entry into null, and that must not cost anyone a store.
      report(
        [key],
        `null could mean to keep "${key}" or to drop it.`,
        "Write {} to keep it, or false to leave it out.",
      );
    } else if (Array.isArray(inherited) && !Array.isArray(override)) {
      const alternatives = inherited.map((alternative) => merge(alternative, override));
      stores.set(key, alternatives);
    } else {
      stores.set(key, merge(inherited, override) ?? {});
    }
  }
  return stores;
}

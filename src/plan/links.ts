// How services refer to stores and to each other.
import { findBackend, findTarget } from "../../providers/lookup.ts";
import { sortedRecord } from "../manifest/data.ts";
import type { Report } from "../manifest/problems.ts";
import { suggest } from "../manifest/suggest.ts";
import type { ServicePlan, StorePlan } from "./plan.ts";
import { DEFAULT_HTTP_CACHE } from "./service.ts";

/** The declared cache that `caches.open(name)` reaches: by its key, or else by the longest pattern. */
export function cacheKeyOf(name: string, keys: string[]): string | undefined {
  if (keys.includes(name)) return name;
  const patterns = keys.filter((key) => key.endsWith("*") && name.startsWith(key.slice(0, -1)));
  return patterns.sort((a, b) => b.length - a.length)[0];
}

/** `service`, with write access to the cache that its `httpCache` names. Paths start at the service. */
export function withHttpCacheAccess(service: ServicePlan, cacheKeys: string[], report: Report): ServicePlan {
  const name = service.httpCache?.cache;
  if (name === undefined) return service;
  const key = cacheKeyOf(name, cacheKeys);
  if (key === undefined) {
    const fix = suggest(name, cacheKeys, 'Declare it under "caches", or write httpCache: true.');
    if (name !== DEFAULT_HTTP_CACHE) report(["httpCache", "cache"], `There is no cache "${name}".`, fix);
    return service;
  }
  if (service.uses[key] === "read") {
    report(["uses", key], `httpCache writes to "${key}", which the service may only read.`, "Change it to write.");
  }
  return { ...service, uses: sortedRecord([...Object.entries(service.uses), [key, "write"]]) };
}

/** @param stores By key. A store that is declared but could not be planned is undefined. */
export function checkUses(service: ServicePlan, stores: Map<string, StorePlan | undefined>, report: Report): void {
  for (const key of Object.keys(service.uses)) {
    const store = stores.get(key);
    const backend = store && findBackend(store);
    if (!stores.has(key)) {
      const fix = suggest(key, [...stores.keys()], 'Declare it under "caches", "directories" or "databases".');
      report(["uses", key], `"${service.key}" uses "${key}", which is not a store of this stack.`, fix, true);
    } else if (backend && findTarget(service.target) && !backend.driver(service.target)) {
      report(
        ["uses", key],
        `"${service.key}" runs on ${service.target}, which cannot reach the ${store.provider} ${store.kind} "${key}".`,
        'Give the store another provider, or leave it out of "uses".',
        true,
      );
    } else if (store?.raw && backend?.rawAlwaysWrites && service.uses[key] === "read") {
      report(
        ["uses", key],
        `"${service.key}" may only read "${key}", but "raw" would give it a client that can write.`,
        `Give it write access, or remove "raw" from the ${store.kind}.`,
      );
    }
  }
}

/** @param declared The keys of all services, including those that could not be planned. */
export function checkCalls(services: ServicePlan[], declared: string[], report: Report): void {
  const callsByKey = new Map(services.map(({ key, calls }) => [key, calls]));
  const finished = new Set<string>();

  function follow(key: string, callers: string[]): void {
    if (finished.has(key)) return;
    const trail = [...callers, key];
    for (const called of callsByKey.get(key) ?? []) {
      const path = ["services", key, "calls", called];
      if (!declared.includes(called)) {
        const others = declared.filter((other) => other !== key);
        report(path, `"${key}" calls "${called}", which is not a service of this stack.`, suggest(called, others));
      } else if (trail.includes(called)) {
        const cycle = [...trail.slice(trail.indexOf(called)), called].join(" -> ");
        report(
          path,
          `The calls form a cycle: ${cycle}.`,
          "Remove one: a service is deployed after those that it calls.",
        );
      } else {
        follow(called, trail);
      }
    }
    finished.add(key);
  }

  for (const { key } of services) follow(key, []);
}

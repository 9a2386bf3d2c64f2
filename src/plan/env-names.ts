import type { Path } from "../manifest/data.ts";
import type { Report } from "../manifest/problems.ts";
import type { ServicePlan } from "./plan.ts";

const RESERVED_PREFIX = "WAYBILL_";

/** A service's stores, called services, variables and secrets all end up in its `env`. Paths start at the service. */
export function checkEnvNames({ key, uses, calls, env, secrets }: ServicePlan, report: Report): void {
  const groups: [section: string, what: string, names: string[]][] = [
    ["uses", "a store", Object.keys(uses)],
    ["calls", "a called service", calls],
    ["env", "a variable", Object.keys(env)],
    ["secrets", "a secret", secrets],
  ];
  const taken = new Map<string, string>();
  for (const [section, what, names] of groups) {
    for (const name of names) {
      const path: Path = [section, name];
      const other = taken.get(name);
      if (other) report(path, `In "${key}", env.${name} would be both ${other} and ${what}.`, "Rename one.", true);
      if (name.startsWith(RESERVED_PREFIX) || name in Object.prototype) {
        const fix = `Choose another. Names that start with ${RESERVED_PREFIX} are Waybill's own.`;
        report(path, `The name "${name}" is reserved.`, fix, true);
      }
      taken.set(name, what);
    }
  }
}

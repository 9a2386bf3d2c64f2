import { type Report, reportUnder } from "../../src/manifest/problems.ts";
import { CronError } from "../../src/plan/cron.ts";
import { type Plan, type ServicePlan, type StorePlan, type StoreType, storesOf } from "../../src/plan/plan.ts";
import { cloudflareCron } from "./cron.ts";
import { needsPaidPlan, SCHEDULES, VARIABLE_BYTES, VARIABLES } from "./limits.ts";
import { bindingName, RESERVED_PREFIX } from "./runtime/binding-names.ts";

type Warn = (message: string) => void;

const SECTIONS = { cache: "caches", directory: "directories", database: "databases" };
const REGIONS = ["apac", "eeur", "enam", "oc", "weur", "wnam"];
const HEX_ID = /^[\da-f]{32}$/;
const EXISTING: Partial<Record<StoreType, [pattern: RegExp, what: string, command: string]>> = {
  kv: [HEX_ID, "the id of a KV namespace", "kv namespace list"],
  files: [/^[a-z\d][a-z\d-]{1,61}[a-z\d]$/, "the name of an R2 bucket", "r2 bucket list"],
  sqlite: [/^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/, "the id of a D1 database", "d1 list"],
};

const isWorker = (service?: ServicePlan): boolean => service?.target === "cloudflare";

/** `diff` leaves a variable that is not set as its name. */
const isKnown = (value: string | undefined): value is string => value !== undefined && !value.includes("$");

function checkStore({ type, existing, region }: StorePlan, report: Report): void {
  const [pattern, what, command] = EXISTING[type] ?? [];
  if (isKnown(existing) && pattern && !pattern.test(existing)) {
    report(["existing"], `"${existing}" is not ${what}.`, `Find it with: npx wrangler ${command}`);
  }
  if (existing !== undefined && region !== undefined) {
    report(["region"], "An existing store already has its region.", "Remove the option.", true);
  } else if (isKnown(region) && !REGIONS.includes(region)) {
    report(["region"], `Cloudflare has no region "${region}".`, `Use one of: ${REGIONS.join(", ")}.`);
  }
}

function checkVariables(service: ServicePlan, stores: StorePlan[], report: Report, warn: Warn): void {
  for (const [name, value] of Object.entries(service.env)) {
    const size = Buffer.byteLength(value);
    if (size <= VARIABLE_BYTES) continue;
    const problem = `${name} has ${size} bytes, and a Worker's variable may have ${VARIABLE_BYTES}.`;
    report(["env", name], problem, 'Put the text in a file, and list that under "files".');
  }
  const settings = stores.filter(({ provider, type }) => provider && (provider !== "cloudflare" || type === "native"));
  const count =
    Object.keys(service.env).length + service.secrets.length + settings.length + Math.sign(service.cron.length);
  const subject = `Service "${service.key}" takes ${count} variables and secrets`;
  if (count > VARIABLES.paid) {
    report(["env"], `${subject}, and a Worker may have ${VARIABLES.paid}.`, "Join some into one JSON value.", true);
  } else if (count > VARIABLES.free) warn(needsPaidPlan(subject, VARIABLES));
}

function checkBindingNames({ env, secrets, uses, calls }: ServicePlan, report: Report): void {
  const taken = new Map<string, string>();
  for (const key of [...Object.keys(env), ...secrets, ...Object.keys(uses), ...calls]) {
    const name = bindingName(key);
    const other = taken.get(name) ?? key;
    if (name.startsWith(RESERVED_PREFIX)) {
      report(
        [],
        `"${key}" starts with ${RESERVED_PREFIX}, which is kept for Waybill's own bindings.`,
        "Rename it.",
        true,
      );
    } else if (other !== key) {
      report([], `"${other}" and "${key}" would both be the Worker's binding ${name}.`, "Rename one.", true);
    }
    taken.set(name, key);
  }
}

function checkSchedules({ cron }: ServicePlan, report: Report): void {
  const seen = new Map<string, string>();
  for (const [index, written] of cron.entries()) {
    try {
      const trigger = cloudflareCron(written);
      if (seen.has(trigger)) report(["cron", index], `"${written}" repeats "${seen.get(trigger)}".`, "Remove one.");
      seen.set(trigger, written);
    } catch (error) {
      // Planning has reported it.
      if (!(error instanceof CronError)) throw error;
    }
  }
}

function checkWorker(service: ServicePlan, plan: Plan, report: Report, warn: Warn): void {
  const { key, domain, uses } = service;
  const stores = storesOf(plan).filter((store) => store.key in uses);
  checkVariables(service, stores, report, warn);
  checkBindingNames(service, report);
  checkSchedules(service, report);
  if (domain && !service.public) {
    report(["domain"], "A domain would make this service public.", 'Remove it, or "public: false".', true);
  } else if (domain && /(^|\.)workers\.dev$/.test(domain)) {
    report(["domain"], "A workers.dev address is not a custom domain.", "Remove it: the service then gets one.");
  }
  for (const store of stores.filter(({ provider }) => provider === "cloudflare")) {
    if (store.raw && uses[store.key] === "read") {
      const problem = `"${store.key}" is raw, and Cloudflare's own client cannot be made read-only.`;
      report(["uses", store.key], problem, 'Use "write", or remove "raw".');
    }
    if (store.type === "native" && service.public && !domain) {
      warn(`Cloudflare promises its own cache only on custom domains, so "${store.key}" may stay empty for "${key}".`);
    }
  }
}

function checkOutsideCaller({ calls, target }: ServicePlan, plan: Plan, report: Report): void {
  for (const name of calls.filter((key) => isWorker(plan.services[key]) && !plan.services[key]?.public)) {
    const problem = `"${name}" is a Worker that is not public, so a service on ${target} has no way to reach it.`;
    report(["calls"], problem, `Run both on one target, or make "${name}" public and have it check a secret.`);
  }
}

export function checkLimits(plan: Plan, report: Report, warn: Warn): void {
  const accountId = plan.vendors.cloudflare?.accountId;
  if (isKnown(accountId) && !HEX_ID.test(accountId)) {
    const path = ["stacks", plan.stack, "cloudflare", "accountId"];
    report(path, `"${accountId}" is not an account id, which has 32 hex digits.`, "Find it with: npx wrangler whoami");
  }
  for (const store of storesOf(plan).filter(({ provider }) => provider === "cloudflare")) {
    checkStore(store, reportUnder([SECTIONS[store.kind], store.key], report));
  }
  let schedules = 0;
  for (const service of Object.values(plan.services)) {
    const reportHere = reportUnder(["services", service.key], report);
    if (!isWorker(service)) {
      checkOutsideCaller(service, plan, reportHere);
      continue;
    }
    checkWorker(service, plan, reportHere, warn);
    schedules += service.cron.length;
    if (service.cron.length > 0 && schedules > SCHEDULES.paid) {
      reportHere(["cron"], `A Cloudflare account may have ${SCHEDULES.paid} schedules.`, "Join some into one.", true);
    }
  }
  if (schedules > SCHEDULES.free) warn(needsPaidPlan(`This stack has ${schedules} schedules`, SCHEDULES));
}

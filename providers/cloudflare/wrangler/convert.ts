import { isDeepStrictEqual } from "node:util";
import { type Conversion, compact, legalName, mapValues, noteRest, readAs } from "../../../src/init/from/conversion.ts";
import { SERVICE } from "../../../src/init/templates.ts";
import { defined, isMapping, type Mapping, type Path } from "../../../src/manifest/data.ts";
import { DEFAULT_STACK } from "../../../src/plan/stacks.ts";
import { COMPATIBILITY, workersTarget } from "../target.ts";
import { type Environment, environment, wranglerConfig } from "./config.ts";
import { addressOf, serviceOf } from "./service.ts";
import { type BoundStores, boundStores } from "./stores.ts";

const RAW = { raw: true };

/** Bindings, variables and `define` are not inherited. Routes are, but two stacks cannot share a domain. */
function inherit(top: Environment, own: Environment): Environment {
  const { main, account_id, minify, workers_dev, alias, assets, triggers } = top;
  return { ...defined({ main, account_id, minify, workers_dev, alias, assets, triggers }), ...own };
}

/** What a stack must say to turn `base` into `wanted`. */
function overrides(base: Mapping, wanted: Mapping): Mapping {
  const changed = mapValues({ ...base, ...wanted }, (_value, key) => {
    const [from, to] = [base[key], wanted[key]];
    if (isDeepStrictEqual(from, to)) return undefined;
    return isMapping(from) && isMapping(to) ? overrides(from, to) : (to ?? null);
  });
  return defined(changed);
}

function noteUnread(written: Environment, at: Path, conversion: Conversion): void {
  const { compatibility_date: date, ...rest } = written;
  const unread = Object.entries(rest).filter(([key]) => !(key in environment.shape));
  noteRest(Object.fromEntries(unread), at, conversion);
  if (date) conversion.note(`compatibility_date is ${COMPATIBILITY.compatibilityDate} for every Worker of Waybill's.`);
  for (const flag of written.compatibility_flags ?? []) {
    if (!COMPATIBILITY.compatibilityFlags.includes(flag))
      conversion.note(`The compatibility flag ${flag} was left out.`);
  }
}

function storeOverrides(base: BoundStores, own: BoundStores): Mapping {
  return mapValues(own, (stores, section) => {
    const inherited = base[section as keyof BoundStores];
    return {
      ...mapValues(inherited, () => false),
      ...mapValues(stores, (existing, key) => ({ existing, ...(!Object.hasOwn(inherited, key) && RAW) })),
    };
  });
}

/** The top level and each environment become a stack. Only those stacks name the real stores: `local` never does. */
export function fromWrangler(config: unknown, conversion: Conversion): Mapping {
  const { env: environments, ...top } = readAs(wranglerConfig, config, conversion);
  const name = top.name ?? conversion.name;
  const service = serviceOf(top, [], conversion);
  const stores = boundStores(top, [], conversion);
  const stacks: Mapping = {};

  function addStack(wanted: string, worker: string, written: Environment, at: Path): void {
    let stack = legalName(wanted);
    while (stack === DEFAULT_STACK || Object.hasOwn(stacks, stack)) stack = `env-${stack}`;
    const own = inherit(top, written);
    const ownService = serviceOf(own, at, conversion);
    noteUnread(written, at, conversion);
    stacks[stack] = compact({
      target: workersTarget.name,
      cloudflare: compact({ accountId: own.account_id }),
      services: compact({ [SERVICE]: { ...overrides(service, ownService), ...addressOf(own, at, conversion) } }),
      ...storeOverrides(stores, boundStores(own, at, conversion)),
    });
    conversion.note(
      `The stack "${stack}" deploys a new Worker with a new workers.dev address. "${worker}" keeps serving${ownService.cron ? ", and running its schedules," : ""} until you delete it.`,
    );
  }

  addStack(workersTarget.name, name, top, []);
  for (const [key, written] of Object.entries(environments)) {
    addStack(key, written.name ?? `${name}-${key}`, written, ["env", key]);
  }
  conversion.note('A Worker\'s secrets cannot be read back. List each under "secrets", and run `waybill secret set`.');
  if (Object.values(stores).some((section) => Object.keys(section).length > 0)) {
    conversion.note(`The stores are raw, so only Cloudflare's stacks give them the API that the code expects.`);
  }
  return {
    name: legalName(name),
    services: { [SERVICE]: service },
    ...mapValues(stores, (section) => mapValues(section, () => RAW)),
    stacks,
  };
}

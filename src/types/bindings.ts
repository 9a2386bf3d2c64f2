// Reads the manifest as written, not a Plan, so that no variable, .env file or choice of stack changes the result.
import type { Manifest } from "../../schema/manifest.ts";
import { listOf } from "../../schema/values.ts";
import { type Mapping, presentEntries, valueAt } from "../manifest/data.ts";
import { cacheKeyOf } from "../plan/links.ts";
import { overrideServices, overrideStores } from "../plan/overrides.ts";
import type { StoreKind } from "../plan/plan.ts";
import { DEFAULT_HTTP_CACHE } from "../plan/service.ts";
import { DEFAULT_STACK } from "../plan/stacks.ts";
import { SECTIONS } from "../plan/store.ts";

export interface Binding {
  name: string;
  is: StoreKind | "service" | "text";
  raw?: boolean;
}

/** One service in one stack. */
export interface BoundService {
  key: string;
  bindings: Binding[];
}

type Stack = NonNullable<NonNullable<Manifest["stacks"]>[string]>;
type Service = NonNullable<Manifest["services"]>[string];

/** A store gives one binding for each form that its alternatives may take. */
function storesOf(manifest: Manifest, stack: Stack): Binding[] {
  return (Object.keys(SECTIONS) as StoreKind[]).flatMap((is) => {
    const stores = overrideStores(manifest[SECTIONS[is]] ?? {}, stack[SECTIONS[is]] ?? {}, () => {});
    return [...stores].flatMap(([name, store]) =>
      listOf(store as Mapping | Mapping[]).flatMap(({ raw }) =>
        (typeof raw === "string" ? [false, true] : [raw === true]).map((isRaw) => ({ name, is, raw: isRaw })),
      ),
    );
  });
}

function bindingsOf({ uses, calls, env, secrets, httpCache }: Service, stores: Binding[]): Binding[] {
  const namesOf = (record?: Mapping | null): string[] => presentEntries(record).map(([name]) => name);
  const used = Array.isArray(uses) ? uses : namesOf(uses);
  const cacheKeys = stores.filter(({ is }) => is === "cache").map(({ name }) => name);
  const pages = httpCache && cacheKeyOf(String(valueAt(httpCache, ["cache"]) ?? DEFAULT_HTTP_CACHE), cacheKeys);
  return [
    ...stores.filter(({ name }) => !uses || used.includes(name) || name === pages),
    ...listOf(calls).map((name): Binding => ({ name, is: "service" })),
    ...[...namesOf(env), ...listOf(secrets)].map((name): Binding => ({ name, is: "text" })),
  ];
}

/** For each stack of the manifest, what each of its services is given. */
export function servicesByStack(manifest: Manifest): BoundService[][] {
  return Object.values({ [DEFAULT_STACK]: {}, ...manifest.stacks }).map((written) => {
    const stack: Stack = written ?? {};
    const stores = storesOf(manifest, stack);
    return [...overrideServices(manifest.services ?? {}, stack.services ?? {})].map(([key, service]) => ({
      key,
      bindings: bindingsOf(service as Service, stores),
    }));
  });
}

import type * as z from "zod";
import { vendors } from "../../providers/index.ts";
import { findBackend, findTarget } from "../../providers/lookup.ts";
import type { StoreBackend } from "../../providers/vendor.ts";
import type { literalStores } from "../../schema/literal.ts";
import { defined, presentEntries, sortedRecord } from "../manifest/data.ts";
import { type Context, existingPath, planModule, planPath } from "./context.ts";
import { physicalName } from "./physical-name.ts";
import type { StoreKind, StorePlan, StoreType, VendorName } from "./plan.ts";

export const SECTIONS = { cache: "caches", directory: "directories", database: "databases" } as const;

export type StoreSettings = Omit<z.output<typeof literalStores.cache>, "type"> &
  Omit<z.output<typeof literalStores.database>, "type"> & { type?: StoreType | null };
type Location = Pick<StorePlan, "existing" | "url" | "path" | "region">;

const DEFAULT_TYPES = { cache: "kv", directory: "files", database: "sqlite" } as const;
const LOCATION_OPTIONS = ["existing", "url", "path", "region"] as const;
const UNHOSTED_NAMES = { maxLength: 63 };
const URL_SCHEMES: Partial<Record<StoreType, string[]>> = {
  redis: ["redis", "rediss", "https", "http"],
  postgres: ["postgres", "postgresql"],
};

const describe = (kind: StoreKind, type: StoreType): string => (type === "files" ? "directory" : `${type} ${kind}`);
const isUrl = (text: string): boolean => /^[a-z][a-z0-9+.-]*:\/\//i.test(text);

function refuseInapplicable(kind: StoreKind, type: StoreType, settings: StoreSettings, { report }: Context): void {
  const refuse = (options: readonly (keyof StoreSettings)[], fix: string): void => {
    for (const option of options.filter((name) => (settings[name] ?? false) !== false)) {
      report([option], `"${option}" does not apply to a ${describe(kind, type)}.`, fix, true);
    }
  };
  if (type === "custom") {
    refuse(["type", "provider", ...LOCATION_OPTIONS], 'Remove it, or pass it to the driver under "options".');
    refuse(["migrations"], "Upgrade it from the handler, with databases.open(name, version, onUpgrade).");
  } else {
    refuse(["export", "options"], 'Remove it, or name your own driver with "module".');
  }
  if (type === "memory") {
    refuse(["provider", "raw", ...LOCATION_OPTIONS], "It lives in the service. Remove the option, or use type: kv.");
  } else {
    refuse(["maxEntries", "maxBytes"], 'Bound it with "ttl", or use type: memory.');
  }
}

function chooseProvider(
  kind: StoreKind,
  type: StoreType,
  settings: StoreSettings,
  context: Context,
): VendorName | undefined {
  const { stack, report } = context;
  const profile = findTarget(stack.target)?.profile;
  const provider = settings.provider ?? profile?.defaultProvider(type, stack.vendors);
  const able = vendors.filter(({ name }) => findBackend({ provider: name, kind, type })).map(({ name }) => name);
  if (provider && able.includes(provider)) return provider;

  const fix =
    able.length > 0 ? `Choose another type, or a provider that has one: ${able.join(", ")}.` : "Choose another type.";
  if (!provider) {
    // A target that is not available has been reported already.
    if (profile) report(["type"], `The target "${stack.target}" has no ${describe(kind, type)}.`, fix);
  } else if (vendors.some(({ name }) => name === provider)) {
    report(["provider"], `The provider "${provider}" has no ${describe(kind, type)}.`, fix);
  } else {
    report(["provider"], `The provider "${provider}" is not available in this version of Waybill.`, fix);
  }
  return undefined;
}

function checkUrl(url: string, option: string, type: StoreType, { report, unresolved }: Context): void {
  const schemes = URL_SCHEMES[type];
  if (unresolved.has(option)) return;
  if (!isUrl(url) || (schemes && !schemes.includes(url.slice(0, url.indexOf(":")).toLowerCase()))) {
    report([option], `"${option}" is not a URL for ${type}.`, `Start it with ${schemes?.[0] ?? "https"}://`);
  } else if (!URL.canParse(url.replace(/@\//, "@localhost/"))) {
    // Postgres URLs may leave the host out, and name a socket in the query.
    report(
      [option],
      `"${option}" is not a valid URL.`,
      'Percent-encode characters such as "/" and "#" in its password.',
    );
  }
}

function planLocation(settings: StoreSettings, { kind, type, takes }: StoreBackend, context: Context): Location {
  const { report, surroundings } = context;
  const written = new Map(presentEntries<unknown>(settings));
  const [first, second] = ["existing", "url", "path"].filter((option) => written.has(option));
  if (second) report([second], `"${first}" and "${second}" both say where the store is.`, "Keep one.", true);

  const location: Location = {};
  for (const option of LOCATION_OPTIONS) {
    const value = settings[option];
    if (value === null || value === undefined) continue;
    const meansUrl = option === "existing" && (isUrl(value) || (takes.includes("url") && !takes.includes("existing")));
    const field = meansUrl ? "url" : option;
    if (!takes.includes(field)) {
      const subject = meansUrl ? "A URL" : `"${option}"`;
      const others = takes.length > 0 ? ` It takes: ${takes.join(", ")}.` : "";
      const fix = `Remove it, or choose another type or provider.${others}`;
      report([option], `${subject} does not apply to this ${describe(kind, type)}.`, fix, true);
      continue;
    }
    if (field === "url") checkUrl(value, option, type, context);
    // Where a store is a path, so is the name of an existing one.
    const isPath = field === "path" || (field === "existing" && takes.includes("path"));
    location[field] = isPath ? planPath(value, surroundings) : value;
  }
  return location;
}

export function storePlan(kind: StoreKind, key: string, settings: StoreSettings, context: Context): StorePlan {
  const { stack, surroundings, expressions } = context;
  const type = settings.module ? "custom" : (settings.type ?? DEFAULT_TYPES[kind]);
  refuseInapplicable(kind, type, settings, context);
  const provider = type === "memory" || type === "custom" ? undefined : chooseProvider(kind, type, settings, context);
  const backend = findBackend({ provider, kind, type });
  const location = backend ? planLocation(settings, backend, context) : {};
  const identity = settings.renamedFrom ?? key;
  const sources = {
    path: expressions.path,
    url: location.url === undefined ? undefined : (expressions.url ?? expressions.existing),
  };
  return defined({
    kind,
    key,
    identity,
    ...(settings.renamedFrom && { renamedFrom: settings.renamedFrom }),
    type,
    provider,
    physicalName: physicalName({ ...stack, kind, key: identity }, backend?.names ?? UNHOSTED_NAMES),
    ...location,
    raw: settings.raw ?? false,
    ttl: settings.ttl ?? undefined,
    maxEntries: settings.maxEntries ?? undefined,
    maxBytes: settings.maxBytes ?? undefined,
    migrations: settings.migrations ? existingPath(settings.migrations, "folder", ["migrations"], context) : undefined,
    custom: settings.module
      ? {
          module: planModule(settings.module, surroundings),
          export: settings.export ?? "default",
          options: sortedRecord(Object.entries(settings.options ?? {})),
        }
      : undefined,
    expressions: sortedRecord(presentEntries(sources)),
  });
}

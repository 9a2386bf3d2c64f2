import { existsSync } from "node:fs";
import { join } from "node:path";
import * as z from "zod";
import { findTarget } from "../../../providers/lookup.ts";
import { target } from "../../../schema/values.ts";
import { type Mapping, valueAt } from "../../manifest/data.ts";
import { DEFAULT_STACK, DEFAULT_TARGET } from "../../plan/stacks.ts";
import { SERVICE } from "../templates.ts";
import { type Conversion, compact, literal, mappingOf, mapValues, noteRest, readAs } from "./conversion.ts";
import { readConfig } from "./read-config.ts";
import { backend, cacheOf, databaseOf, directoryOf, ownModule } from "./shovel-stores.ts";
import { translate } from "./shovel-values.ts";

const schema = z.looseObject({
  platform: z.string().optional(),
  caches: mappingOf(backend),
  directories: mappingOf(backend),
  databases: mappingOf(backend),
  logging: z.looseObject({ sinks: mappingOf(backend), loggers: z.array(z.unknown()).optional() }).prefault({}),
  build: z.looseObject({ define: mappingOf(z.string()), alias: mappingOf(z.string()) }).prefault({}),
});
type Config = z.output<typeof schema>;

const USUAL_ENTRIES = ["src/server", "src/app", "server", "app", "src/index"].flatMap((name) =>
  ["ts", "tsx", "js", "jsx"].map((ending) => `${name}.${ending}`),
);

/** Shovel takes the entry, and often the platform, on its command line. */
function commandsOf({ dir }: Conversion): string {
  const file = join(dir, "package.json");
  const scripts = Object.values((existsSync(file) && valueAt(readConfig(file), ["scripts"])) || {});
  return scripts.flatMap((script) => String(script).match(/shovel (?:develop|build) [^&|;]*/g) ?? []).join(" ");
}

function loggingOf({ sinks, loggers, ...rest }: Config["logging"], conversion: Conversion): Mapping {
  noteRest(rest, ["logging"], conversion);
  const converted = mapValues(sinks, (sink, name) => {
    const { module, export: factory = "", path, ...options } = sink;
    if (!module?.startsWith("@logtape/") || path === undefined) return ownModule(sink, conversion);
    noteRest(options, ["logging", "sinks", name], conversion);
    conversion.note(`logging.sinks.${name} appends JSON lines to its file, in place of ${factory || module}.`);
    return { path: translate(path) };
  });
  return compact({ sinks: converted, loggers: translate(loggers) });
}

function buildOf(
  { minify, sourcemap, define, alias, external, ...rest }: Config["build"],
  conversion: Conversion,
): Mapping {
  noteRest(rest, ["build"], conversion);
  return compact({
    minify,
    sourcemap: sourcemap === undefined ? undefined : sourcemap !== false,
    define: mapValues(define, literal),
    alias: mapValues(alias, (to) => (to.startsWith(".") ? `./${conversion.path(to)}` : to)),
    external,
  });
}

/** `port`, `host` and `workers` go only in the stacks that take them. */
function stacksOf(platforms: string[], listening: Mapping, { note }: Conversion): Mapping {
  const services = compact({ [SERVICE]: listening });
  const stacks: Mapping = compact({ [DEFAULT_STACK]: compact({ services }) });
  for (const platform of platforms.filter((name) => name !== DEFAULT_TARGET)) {
    const { data } = target.safeParse(platform);
    const profile = data && findTarget(data)?.profile;
    if (profile) stacks[platform] = compact({ target: platform, services: profile.ownsSocket ? services : undefined });
    else note(`platform "${platform}" is not a target. Add a stack with --target.`);
  }
  return stacks;
}

export function fromShovel(config: unknown, conversion: Conversion): Mapping {
  const { platform, port, host, workers, caches, directories, databases, logging, build, ...rest } = readAs(
    schema,
    config,
    conversion,
  );
  noteRest(rest, [], conversion);
  const commands = commandsOf(conversion);
  const entry =
    /[^\s"']+\.[cm]?[jt]sx?\b/.exec(commands)?.[0] ??
    USUAL_ENTRIES.find((path) => existsSync(join(conversion.dir, path))) ??
    "src/server.ts";
  const platforms = [...(platform ? [platform] : []), ...(commands.match(/(?<=--platform[ =])\w+/g) ?? [])];
  conversion.note(
    "Change the imports: @b9g/router and @b9g/http-errors to waybill/router, @b9g/cache to waybill/cache, and shovel:config to waybill:config.",
  );
  if (entry.endsWith("x")) conversion.note('For Crank\'s JSX, set "jsxImportSource": "@b9g/crank" in tsconfig.json.');
  const stores = (written: Config["caches"], convert: typeof directoryOf): Mapping =>
    compact(mapValues(written, (store, key) => convert(store, key, conversion)));
  return {
    name: conversion.name,
    services: { [SERVICE]: compact({ entry: conversion.path(entry), build: buildOf(build, conversion) }) },
    caches: stores(caches, cacheOf),
    directories: stores(directories, directoryOf),
    databases: stores(databases, databaseOf),
    logging: loggingOf(logging, conversion),
    stacks: stacksOf(platforms, compact(translate({ port, host, workers }) as Mapping), conversion),
  };
}

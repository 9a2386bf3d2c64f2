import { existsSync } from "node:fs";
import { join } from "node:path";
import * as z from "zod";
import { listOf, target } from "../../../schema/values.ts";
import { describePath, type Mapping, type Path } from "../../manifest/data.ts";
import { DEFAULT_TARGET } from "../../plan/stacks.ts";
import { SERVICE } from "../templates.ts";
import { type Conversion, compact, literal, localStore, mappingOf, noteRest, readAs, variables } from "./conversion.ts";

const strings = z.union([z.string(), z.array(z.string())]).optional();
const condition = z.looseObject({ platform: z.string().optional() }).optional();
const service = z.looseObject({
  type: z.string(),
  if: condition,
  filename: z.string().optional(),
  dirname: z.string().optional(),
  url: z.string().optional(),
});
const conditionalImport = z.looseObject({
  import: z.union([z.string(), z.array(z.string()), z.record(z.string(), z.string())]),
  from: z.string(),
  if: condition,
});
const schema = z.looseObject({
  main: strings,
  env: mappingOf(z.unknown()),
  files: strings,
  imports: z.array(conditionalImport).default([]),
  services: mappingOf(z.union([service, z.array(service)])),
});

type Section = "databases" | "directories";

/** Addons, which cannot be bundled. */
const NATIVE_PACKAGES = ["better-sqlite3", "sqlite3", "libsql"];

/** mikrokat knows only `platform`, so a condition on anything else never holds. */
function canHold(clause: z.output<typeof condition>, at: Path, { note }: Conversion): boolean {
  const { platform, ...others } = clause ?? {};
  const can = Object.keys(others).length === 0 && target.optional().safeParse(platform).success;
  if (!can) note(`${describePath(at)} was left out: its "if" holds on no target.`);
  return can;
}

function importsOf(written: z.output<typeof conditionalImport>, at: Path, conversion: Conversion): Mapping[] {
  const { import: names, from: module, if: clause, ...rest } = written;
  if (!canHold(clause, at, conversion)) return [];
  noteRest(rest, at, conversion);
  const from = module.startsWith(".") ? `./${conversion.path(module)}` : module;
  if (typeof names === "string" || Array.isArray(names)) return [compact({ import: names, from, if: clause })];
  return Object.entries(names).map(([name, local]) => compact({ import: local, from, export: name, if: clause }));
}

function storeOf(written: z.output<typeof service>, at: Path, conversion: Conversion): [Section, Mapping] | undefined {
  const { type, if: clause, filename, dirname, url, ...rest } = written;
  const note = (text: string): void => conversion.note(`${describePath(at)} ${text}`);
  if (!canHold(clause, at, conversion)) return undefined;
  noteRest(rest, at, conversion);
  if (["better-sqlite3", "sqlite3"].includes(type) && filename) {
    note("is SQLite's own client: prepare and exec are as before, but pragma and transaction may be missing.");
    return ["databases", { type: "sqlite", ...localStore(filename, conversion), raw: true }];
  }
  if (type === "libsql" && filename) {
    note("is now one of Waybill's databases, not a libSQL client.");
    return ["databases", { type: "sqlite", ...localStore(filename, conversion) }];
  }
  if (["neon", "postgres"].includes(type) && url) {
    return [
      "databases",
      { type: "postgres", provider: type === "neon" ? type : "local", url: literal(url), raw: true },
    ];
  }
  if (type === "node-storage" && dirname) {
    note("is now a FileSystemDirectoryHandle, with no get, put or list.");
    return ["directories", localStore(dirname, conversion)];
  }
  note(`was left out: no store stands for this "${type}" service. Make its client in onStart.`);
  return undefined;
}

function storesOf(services: z.output<typeof schema>["services"], conversion: Conversion): Record<Section, Mapping> {
  const sections: Record<Section, Record<string, Mapping[]>> = { directories: {}, databases: {} };
  for (const [key, written] of Object.entries(services)) {
    for (const [index, alternative] of listOf(written).entries()) {
      const found = storeOf(alternative, ["services", key, ...(Array.isArray(written) ? [index] : [])], conversion);
      if (!found) continue;
      const [section, store] = found;
      const earlier = Object.hasOwn(sections[section], key) ? listOf(sections[section][key]) : [];
      sections[section] = { ...sections[section], [key]: [...earlier, compact({ ...store, if: alternative.if })] };
    }
  }
  return sections;
}

export function fromMikrokat(config: unknown, conversion: Conversion): Mapping {
  const { main = "src/main/server.js", env, files, imports, services, ...rest } = readAs(schema, config, conversion);
  noteRest(rest, [], conversion);
  if (existsSync(join(conversion.dir, "wrangler.json"))) {
    conversion.note("wrangler.json was not read. Bind its stores with `existing` and `raw: true`.");
  }
  const entries = listOf(main).map(conversion.path);
  const web = compact({
    entry: entries.length === 1 ? entries[0] : entries,
    env: variables(env, ["env"], conversion),
    assets:
      conversion.path("public") !== "public" && existsSync(join(conversion.dir, "public"))
        ? conversion.path("public")
        : undefined,
    files: listOf(files).map(conversion.path),
    imports: imports.flatMap((item, index) => importsOf(item, ["imports", index], conversion)),
    build: compact({ external: NATIVE_PACKAGES.filter((name) => imports.some(({ from }) => from === name)) }),
  });
  const named = [...imports, ...Object.values(services).flat()].map((item) => item.if?.platform);
  const targets = target.options.filter((name) => named.includes(name) && name !== DEFAULT_TARGET);
  return {
    name: conversion.name,
    services: { [SERVICE]: web },
    ...storesOf(services, conversion),
    stacks: Object.fromEntries(targets.map((name) => [name, { target: name }])),
  };
}

import * as z from "zod";
import type { Mapping } from "../../manifest/data.ts";
import { DEFAULT_STACK } from "../../plan/stacks.ts";
import { variablesOf } from "../../plan/surroundings.ts";
import { type Conversion, compact, localStore, noteRest } from "./conversion.ts";
import { isEvaluated, translate } from "./shovel-values.ts";

export const backend = z.looseObject({ module: z.string().optional(), export: z.string().optional() });
type Backend = z.output<typeof backend>;

const BUILT_IN_DIRECTORIES: Mapping = { server: "[outdir]/server", public: "[outdir]/public", tmp: "[tmpdir]" };
const SQLITE_SCHEME = /\b(?:sqlite|file):(?:\/\/)?/g;

const isOwn = (module?: string): boolean => module !== undefined && !module.startsWith("@b9g/");

export function ownModule({ module = "", export: name, ...options }: Backend, conversion: Conversion): Mapping {
  const file = module.startsWith(".") ? `./${conversion.path(module)}` : module;
  return compact({ module: file, export: name, options: translate(options) });
}

function onDisk(path: string, conversion: Conversion): Mapping {
  return isEvaluated(path) ? { provider: "local", path: translate(path) } : localStore(path, conversion);
}

export function cacheOf(written: Backend, key: string, conversion: Conversion): Mapping {
  if (isOwn(written.module)) return ownModule(written, conversion);
  const { module = "", export: _export, TTL, ttl = TTL, ...options } = written;
  if (module.startsWith("@b9g/cache-redis")) {
    const { url = "redis://localhost:6379", ...rest } = options;
    noteRest(rest, ["caches", key], conversion);
    conversion.note(`caches.${key} uses the same Redis under other keys, so it starts empty.`);
    return compact({ type: "redis", url: translate(url), ttl: translate(ttl) });
  }
  const { maxEntries, ...rest } = options;
  noteRest(rest, ["caches", key], conversion);
  if (module !== "@b9g/cache/memory") {
    conversion.note(`caches.${key} is a memory cache on every target. For a platform's own cache, write type: native.`);
  }
  return compact({ type: "memory", maxEntries: translate(maxEntries), ttl: translate(ttl) });
}

export function directoryOf(written: Backend, key: string, conversion: Conversion): Mapping | undefined {
  const { module, export: _export, path, bucket, region, ...rest } = written;
  const leaveOut = (why: string): undefined => void conversion.note(`directories.${key} was left out: ${why}`);
  if (isOwn(module)) return leaveOut("its module must become a directory driver. See docs/stores.md.");
  if (
    Object.hasOwn(BUILT_IN_DIRECTORIES, key) &&
    !bucket &&
    (path ?? BUILT_IN_DIRECTORIES[key]) === BUILT_IN_DIRECTORIES[key]
  ) {
    return undefined;
  }
  if ("endpoint" in rest) return leaveOut("a bucket cannot have an endpoint. Bind it with provider and existing.");
  if (bucket === undefined && typeof path !== "string") {
    return leaveOut("it names no folder or bucket. Declare it, with existing if it has files.");
  }
  noteRest(rest, ["directories", key], conversion);
  if (bucket === undefined) return onDisk(String(path), conversion);
  return compact({ provider: "aws", existing: translate(bucket), region: translate(region) });
}

/** Bun's driver takes any database, and goes by the URL. */
function dialectOf(module: string, url: string, { dir, note }: Conversion): string | undefined {
  const variable = /^\$(\w+)/.exec(url)?.[1];
  const clues = [module.split("/").at(-1), variable && variablesOf(dir, DEFAULT_STACK)(variable), url];
  for (const clue of clues) {
    if (/mysql|mariadb|^d1$/.test(clue ?? "")) return undefined;
    if (/postgres/.test(clue ?? "")) return "postgres";
    if (/sqlite|file:|\.db\b/.test(clue ?? "")) return "sqlite";
  }
  if (variable) note(`${variable} is taken to be a Postgres URL. For SQLite, write type: sqlite and path.`);
  return variable && "postgres";
}

export function databaseOf(written: Backend, key: string, conversion: Conversion): Mapping | undefined {
  const { module = "", export: _export, url, ...rest } = written;
  const note = (text: string): undefined => void conversion.note(`databases.${key} ${text}`);
  if (isOwn(module)) return note("was left out: its module must become a SQL driver. See docs/stores.md.");
  const type = typeof url === "string" ? dialectOf(module, url, conversion) : undefined;
  if (typeof url !== "string" || !type) return note("was left out: it names no SQLite file or Postgres URL.");
  noteRest(rest, ["databases", key], conversion);
  note("has query, val and exec, but not Zen's tables. Its first upgrade in databases.open starts from version 0.");
  if (type === "postgres") return { type, url: translate(url) };
  if (isEvaluated(url)) note("is SQLite, so its variable must hold a path, not a URL.");
  return { type, ...onDisk(url.replace(SQLITE_SCHEME, ""), conversion) };
}

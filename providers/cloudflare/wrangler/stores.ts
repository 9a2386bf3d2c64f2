import { existsSync } from "node:fs";
import { resolve } from "node:path";
import { type Conversion, noteRest } from "../../../src/init/from/conversion.ts";
import { describePath, type Mapping, type Path } from "../../../src/manifest/data.ts";
import type { Environment } from "./config.ts";

/** The id or name of each store, by section and binding. */
export type BoundStores = Record<"caches" | "directories" | "databases", Record<string, string>>;

/** What only `wrangler dev` reads, and a D1 database's label. */
const UNUSED = /^(?:preview_|(?:experimental_)?remote$|database_name$)/;

export function boundStores(environment: Environment, at: Path, conversion: Conversion): BoundStores {
  function bind(list: string, binding: string, id: string | undefined, rest: Mapping): [string, string][] {
    const place = [...at, list, binding];
    if ("jurisdiction" in rest) {
      conversion.note(`${describePath(place)} was left out: a bucket with a jurisdiction cannot be bound.`);
      return [];
    }
    noteRest(Object.fromEntries(Object.entries(rest).filter(([key]) => !UNUSED.test(key))), place, conversion);
    if (id) return [[binding, id]];
    // Wrangler made this store itself. With no id, a deploy would make an empty one beside it.
    const variable = [...at.slice(1), binding, "ID"]
      .join("_")
      .toUpperCase()
      .replace(/\W|^(?=\d)/g, "_");
    conversion.note(`${describePath(place)} does not say which store it is. Set ${variable} to its id or bucket name.`);
    return [[binding, `$${variable}`]];
  }

  const { kv_namespaces = [], r2_buckets = [], d1_databases = [] } = environment;
  const caches = kv_namespaces.flatMap(({ binding, id, ...rest }) => bind("kv_namespaces", binding, id, rest));
  const buckets = r2_buckets.flatMap(({ binding, bucket_name, ...rest }) =>
    bind("r2_buckets", binding, bucket_name, rest),
  );
  const databases = d1_databases.flatMap(({ binding, database_id, migrations_dir, ...rest }) => {
    if (migrations_dir || existsSync(resolve(conversion.dir, "migrations"))) {
      conversion.note(
        `The migrations of ${binding} were left out: Wrangler has applied them, and Waybill would run them again. Apply any that are pending with Wrangler, then give "migrations" a new folder for those to come.`,
      );
    }
    return bind("d1_databases", binding, database_id, rest);
  });
  return {
    caches: Object.fromEntries(caches),
    directories: Object.fromEntries(buckets),
    databases: Object.fromEntries(databases),
  };
}

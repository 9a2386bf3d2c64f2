import type { StoreKind, StoreType } from "../../src/plan/plan.ts";
import type { ModuleRef, StoreBackend, Vendor } from "../vendor.ts";
import { packages } from "./packages.ts";
import { localResources } from "./resource-facts.ts";
import { bunTarget, nodeTarget } from "./targets.ts";

const targets = [nodeTarget, bunTarget];

function backend(kind: StoreKind, type: StoreType, takes: StoreBackend["takes"], driver: ModuleRef): StoreBackend {
  return {
    kind,
    type,
    takes,
    names: { maxLength: 63 },
    driver: (target) => (targets.some(({ name }) => name === target) ? driver : undefined),
  };
}

const runtime = (file: string, name: string): ModuleRef => ({
  module: `providers/local/runtime/${file}`,
  export: name,
});

export const local: Vendor = {
  name: "local",
  targets,
  backends: [
    backend("cache", "kv", ["path"], runtime("sqlite-cache", "sqliteCache")),
    { ...backend("cache", "redis", ["url"], runtime("redis-cache", "redisCache")), rawAlwaysWrites: true },
    { ...backend("directory", "files", ["path", "existing"], runtime("folder", "folder")), rawAlwaysWrites: true },
    backend("database", "sqlite", ["path", "existing"], runtime("sqlite-database", "sqliteDatabase")),
    backend("database", "postgres", ["url"], runtime("postgres-database", "postgresDatabase")),
  ],
  packages,
  resources: localResources,
};

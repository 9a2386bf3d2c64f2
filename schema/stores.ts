import * as z from "zod";
import {
  cacheKey,
  condition,
  filledText,
  flag,
  freeOptions,
  type Leaf,
  optional,
  vendor,
  wholeNumber,
} from "./values.ts";

export function storeSchemas<Extra>(leaf: Leaf<Extra>) {
  const filled = leaf(filledText);
  const directory = z.strictObject({
    provider: optional(leaf(vendor), "The vendor that hosts it. Default: the target's choice."),
    existing: optional(filled, "The name, id or URL of a store that is bound, but never created or deleted."),
    url: optional(filled, "The URL of a store that is bound, but never created or deleted. Kept secret."),
    renamedFrom: optional(cacheKey, "The key that it was created under. This is its identity, so the line stays."),
    region: optional(filled, "The vendor's region."),
    path: optional(filled, "Where a local store keeps its data."),
    raw: optional(leaf(flag), "Put the backend's own client in env."),
    module: optional(filled, "The file or package of your own driver."),
    export: optional(filled, "The driver's export in `module`. Default: default."),
    options: optional(freeOptions, "Passed to the driver in `module`."),
    if: optional(condition, "Where this alternative applies."),
  });
  const cache = directory.extend({
    type: optional(leaf(z.enum(["kv", "redis", "memory", "native"])), "Default: kv, durable and shared."),
    ttl: optional(leaf(wholeNumber(1)), "Seconds that an entry lives when its response does not say."),
    maxEntries: optional(leaf(wholeNumber(1)), "memory: the most entries to keep."),
    maxBytes: optional(leaf(wholeNumber(1)), "memory: the most bytes to keep."),
  });
  const database = directory.extend({
    type: optional(leaf(z.enum(["sqlite", "postgres"])), "Default: sqlite."),
    migrations: optional(filled, "The folder of .sql files to apply before new code serves."),
  });
  return { cache, directory, database };
}

import * as z from "zod";
import { loggingSchema } from "./logging.ts";
import { serviceSchema } from "./service.ts";
import { stackSettingsSchema } from "./stack.ts";
import { storeSchemas } from "./stores.ts";
import { cacheKey, oneOrMore, optional, orExpression, projectName, resourceKey, stackPattern } from "./values.ts";

const service = serviceSchema(orExpression);
const stores = storeSchemas(orExpression);
const logging = optional(loggingSchema(orExpression).meta({ id: "logging" }), "Log levels and sinks.");
const cache = oneOrMore(stores.cache.meta({ id: "cache" })).nullish();
const directory = oneOrMore(stores.directory.meta({ id: "directory" })).nullish();
const database = oneOrMore(stores.database.meta({ id: "database" })).nullish();

const removed = z.literal(false);
const OVERRIDES = "Merged over the top level's.";

const stack = stackSettingsSchema(orExpression).extend({
  services: optional(
    z.record(resourceKey, z.union([removed, service.partial({ entry: true })]).nullish()),
    `${OVERRIDES} false or null leaves a service out.`,
  ),
  caches: optional(z.record(cacheKey, z.union([removed, cache])), `${OVERRIDES} false leaves one out.`),
  directories: optional(z.record(resourceKey, z.union([removed, directory])), `${OVERRIDES} false leaves one out.`),
  databases: optional(z.record(resourceKey, z.union([removed, database])), `${OVERRIDES} false leaves one out.`),
  logging,
});

/** A manifest as it is written: expressions are still text, and no default is filled in. */
export const manifestSchema = z
  .strictObject({
    $schema: optional(z.string(), "Where editors find this schema."),
    name: projectName.describe("The project's name. It is part of every resource's identity."),
    services: optional(z.record(resourceKey, service), "Request handlers, by key."),
    caches: optional(z.record(cacheKey, cache), 'Caches, by key. A key that ends in "*" covers many names.'),
    directories: optional(z.record(resourceKey, directory), "File stores, by key."),
    databases: optional(z.record(resourceKey, database), "SQL databases, by key."),
    logging,
    stacks: optional(z.record(stackPattern, stack.nullish()), 'Deployments, by name or by a pattern such as "pr-*".'),
  })
  .meta({ title: "Waybill manifest" });

export type Manifest = z.output<typeof manifestSchema>;
export type ManifestInput = z.input<typeof manifestSchema>;

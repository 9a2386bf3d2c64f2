import * as z from "zod";
import { filledText, freeOptions, type Leaf, optional, resourceKey } from "./values.ts";

export function loggingSchema<Extra>(leaf: Leaf<Extra>) {
  const filled = leaf(filledText);
  const sink = z.strictObject({
    module: optional(filled, "The file or package that makes the sink."),
    export: optional(filled, "The export of `module`. Default: default."),
    path: optional(filled, "The file to append to."),
    options: optional(freeOptions, "Passed to the sink."),
  });
  const logger = z.strictObject({
    category: z.union([filled, z.array(filled)]).describe("The category and all below it. [] is every category."),
    level: optional(leaf(z.enum(["trace", "debug", "info", "warning", "error", "fatal"])), "Default: info."),
    sinks: optional(z.array(filled), "Where records go: console, or keys of `sinks`."),
    parentSinks: optional(leaf(z.enum(["inherit", "override"])), "Whether the parent's sinks get them too."),
  });
  return z.strictObject({
    sinks: optional(z.record(resourceKey, sink.nullable()), "Places for log records, besides console."),
    loggers: optional(z.array(logger), "Levels and sinks by category."),
  });
}

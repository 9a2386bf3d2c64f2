import type * as z from "zod";
import type { literalLogging } from "../../schema/literal.ts";
import { listOf } from "../../schema/values.ts";
import { defined, presentEntries, sortedRecord } from "../manifest/data.ts";
import type { Report } from "../manifest/problems.ts";
import { suggest } from "../manifest/suggest.ts";
import { planModule, planPath, type Surroundings } from "./context.ts";
import type { LoggingPlan } from "./plan.ts";

export function loggingPlan(
  settings: z.output<typeof literalLogging>,
  surroundings: Surroundings,
  report: Report,
): LoggingPlan {
  const sinks = presentEntries(settings.sinks).map(([name, sink]): [string, LoggingPlan["sinks"][string]] => {
    if (!sink.module === !sink.path) {
      report(["sinks", name], `The sink "${name}" needs either "module" or "path".`, "Give it exactly one.");
    } else if (sink.export && !sink.module) {
      report(["sinks", name, "export"], '"export" does not apply to a file.', "Remove it.", true);
    }
    const plan = defined({
      module: sink.module ? planModule(sink.module, surroundings) : undefined,
      export: sink.module ? (sink.export ?? "default") : undefined,
      path: sink.path ? planPath(sink.path, surroundings) : undefined,
      options: sortedRecord(Object.entries(sink.options ?? {})),
    });
    return [name, plan];
  });

  const known = ["console", ...sinks.map(([name]) => name)];
  const categories = new Set<string>();
  const loggers = (settings.loggers ?? []).map((logger, index): LoggingPlan["loggers"][number] => {
    const category = listOf(logger.category);
    const id = JSON.stringify(category);
    if (categories.has(id)) report(["loggers", index, "category"], `The category ${id} is repeated.`, "Keep one.");
    categories.add(id);
    for (const name of logger.sinks?.filter((name) => !known.includes(name)) ?? []) {
      report(["loggers", index, "sinks", name], `There is no sink "${name}".`, suggest(name, known));
    }
    return {
      category,
      level: logger.level ?? "info",
      sinks: logger.sinks ?? [],
      parentSinks: logger.parentSinks ?? "inherit",
    };
  });
  return { sinks: sortedRecord(sinks), loggers };
}

import { WaybillError } from "../errors.ts";
import type { BuildRequest } from "./artifact.ts";
import { literal, ModuleWriter } from "./module-writer.ts";
import { moduleSpecifier } from "./user-modules.ts";

/** A module that configures LogTape. It is empty for a service that neither logs nor has logging settings. */
export function loggingModule({ logging, paths }: BuildRequest, globals: Set<string>): string {
  if (!globals.has("loggers") && logging.loggers.length + Object.keys(logging.sinks).length === 0) return "";
  const code = new ModuleWriter();
  const sinks = Object.entries(logging.sinks).map(([name, { module, export: exported = "default", path, options }]) => {
    if (module === undefined) {
      throw new WaybillError(
        `logging.sinks.${name}: a sink with only a "path" is not supported yet.`,
        `Install @logtape/file, and add "module: '@logtape/file'" and "export: getFileSink" beside the path.`,
      );
    }
    const factory = code.import(moduleSpecifier(paths.appDir, module), exported);
    return `[${literal(name)}]: ${factory}(${(path === undefined ? [options] : [path, options]).map(literal).join(", ")})`;
  });
  code.add(`${code.runtime("loggers", "configureLogging")}(${literal(logging.loggers)}, { ${sinks.join(", ")} });`);
  return code.toString();
}

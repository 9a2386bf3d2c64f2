import type { BuildRequest } from "./artifact.ts";
import { literal, ModuleWriter } from "./module-writer.ts";

/** The source of `waybill:config`. */
export function configModule({ stack, service, stores }: BuildRequest): string {
  const code = new ModuleWriter();
  const fixed = {
    project: stack.project,
    stack: stack.stack,
    service: service.key,
    platform: service.target,
    cron: service.cron,
    stores: Object.fromEntries(stores.map(({ key, kind, type }) => [key, { kind, type, access: service.uses[key] }])),
  };
  const create = code.runtime("config", "createConfig");
  code.add(`export const config = ${create}(${literal(fixed)}, ${literal(Object.keys(service.env))});`);
  return code.toString();
}

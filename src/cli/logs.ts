import { loadVendorModule } from "../../providers/load.ts";
import { targetOf } from "../../providers/lookup.ts";
import { MissingStackError } from "../engine/failures.ts";
import { outputsOf } from "../engine/outputs.ts";
import { readState } from "../engine/stack.ts";
import { WaybillError } from "../errors.ts";
import type { CommonOptions } from "./program.ts";
import { planProject } from "./project.ts";
import { write } from "./terminal.ts";
import { deployedWorkspace } from "./workspaces.ts";

interface LogsOptions extends CommonOptions {
  follow?: boolean;
  lines: number;
}

export async function logs(only: string | undefined, options: LogsOptions): Promise<void> {
  const { plan, paths } = planProject(options, { keepUnsetVariables: true });
  const services = Object.values(plan.services).filter(({ key }) => only === undefined || key === only);
  if (only !== undefined && services.length === 0) {
    throw new WaybillError(
      `There is no service "${only}".`,
      `The services are: ${Object.keys(plan.services).join(", ")}.`,
    );
  }
  const state = await readState(await deployedWorkspace(options)).catch((error: unknown) => {
    if (error instanceof MissingStackError) return [];
    throw error;
  });

  const interrupt = new AbortController();
  process.once("SIGINT", () => interrupt.abort());
  const readers = services.map(async ({ key, target }) => {
    const read = loadVendorModule(targetOf(target).vendor.name, "operations")?.operations.logs;
    if (!read) throw new WaybillError(`Waybill cannot read logs on ${target}.`, "Use the vendor's own console.");
    const label = services.length > 1 ? `${key} | ` : "";
    await read({
      root: paths.root,
      stack: plan.stack,
      service: key,
      outputs: outputsOf(state).services[key],
      lines: options.lines,
      follow: options.follow === true,
      signal: interrupt.signal,
      write: (text) => write(text.replace(/^(?=.)/gm, label)),
    });
  });
  await Promise.all(readers).finally(() => interrupt.abort());
}

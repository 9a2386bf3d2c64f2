import { cronFields, parseCron } from "../../src/plan/cron.ts";

export interface FunctionSchedule {
  /** The function that it runs. */
  name: string;
  cron: string;
}

/** A function has one schedule or a route, never more, so each schedule gets a function of its own. */
export function scheduleOf(written: string, index: number): FunctionSchedule {
  return { name: `cron-${index + 1}`, cron: cronFields(parseCron(written)).join(" ") };
}

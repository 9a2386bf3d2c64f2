import type { ScheduleEvent } from "../events.ts";
import type { Handlers } from "./handlers.ts";

/** Every handler gets its turn, even if one before it fails. */
export async function runSchedule(handlers: Handlers[], ev: ScheduleEvent): Promise<void> {
  const failures: unknown[] = [];
  for (const handler of handlers) {
    try {
      await handler.onSchedule?.(ev);
    } catch (error) {
      failures.push(error);
    }
  }
  if (failures.length > 0) throw failures.length > 1 ? new AggregateError(failures) : failures[0];
}

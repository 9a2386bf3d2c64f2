import type { EventMiddleware, ScheduleEvent, ServiceEvent, StartEvent } from "../events.ts";

/** What one entry can do, whichever style it is written in. */
export interface Handlers {
  onStart?(ev: StartEvent): unknown;
  onInstall?(ev: ServiceEvent): unknown;
  onActivate?(ev: ServiceEvent): unknown;
  onFetch?: EventMiddleware;
  onSchedule?(ev: ScheduleEvent): unknown;
}

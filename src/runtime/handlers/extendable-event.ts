import type { ServiceEvent } from "../events.ts";
import type { Handlers } from "./handlers.ts";
import { callListener, registrations } from "./listeners.ts";

/** Ends when the listeners and all that they gave to `waitUntil` have ended, and fails if any of it did. */
async function dispatch(entry: number, type: string, ev: ServiceEvent): Promise<void> {
  const pending: Promise<unknown>[] = [];
  const failures: unknown[] = [];
  const waitUntil = (work: unknown): void => {
    pending.push(Promise.resolve(work).catch((error) => failures.push(error)));
  };
  for (const registration of registrations) {
    if (registration.type !== type || registration.entry !== entry) continue;
    waitUntil((async () => callListener(registration, { ...ev, type, waitUntil }))());
  }
  for (const work of pending) await work;
  if (failures.length > 0) throw failures.length > 1 ? new AggregateError(failures) : failures[0];
}

/** The `install`, `activate` and `scheduled` listeners of one entry. */
export function extendableListeners(entry: number): Handlers {
  return {
    onInstall: (ev) => dispatch(entry, "install", ev),
    onActivate: (ev) => dispatch(entry, "activate", ev),
    onSchedule: (ev) => dispatch(entry, "scheduled", ev),
  };
}

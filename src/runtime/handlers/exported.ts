import type { ExportedHandler } from "../events.ts";
import type { Handlers } from "./handlers.ts";

type EntryModule = Pick<Handlers, "onStart" | "onFetch" | "onSchedule"> & { default?: ExportedHandler };

/** The two styles that a module exports: `onFetch` and its kin, then the default object. */
export function exportedHandlers({ onStart, onFetch, onSchedule, default: main }: EntryModule): Handlers[] {
  return [
    { onStart, onFetch, onSchedule },
    {
      onFetch: main?.fetch && ((ev) => main.fetch?.(ev.request, ev.env, ev.ctx)),
      onSchedule: main?.scheduled && ((ev) => main.scheduled?.(ev, ev.env, ev.ctx)),
    },
  ];
}

import { isPending } from "../layer.ts";
import type { Handlers } from "./handlers.ts";
import { callListener, registrations } from "./listeners.ts";

/** The `fetch` listeners of one entry. */
export function fetchListeners(entry: number): Handlers {
  return {
    onFetch(ev) {
      let answer: Response | Promise<Response> | undefined;
      let open = true;
      const respondWith = (response: Response | Promise<Response>): void => {
        if (!open) {
          throw new DOMException("Call respondWith once, before the listener's first await.", "InvalidStateError");
        }
        open = false;
        answer = response;
      };
      let event: object | undefined;
      for (const registration of registrations) {
        if (!open || registration.type !== "fetch" || registration.entry !== entry) continue;
        event ??= { ...ev, type: "fetch", respondWith };
        const result = callListener(registration, event);
        if (isPending(result)) ev.waitUntil(result);
      }
      open = false;
      return answer;
    },
  };
}

import { AsyncContext } from "./async-context.ts";
import type { RequestEvent } from "./events.ts";
import type { Layer } from "./layer.ts";

const currentEvent = new AsyncContext.Variable<RequestEvent>();
const platformFetch = globalThis.fetch;

export const relativeFetchLayer: Layer = (next) => (ev) => currentEvent.run(ev, next, ev);

/** The platform's `fetch`, except that a path is answered by this service. `//host/path` is not a path. */
export async function fetch(input: RequestInfo | URL, init?: RequestInit): Promise<Response> {
  if (typeof input !== "string" || /^\s*([a-z][a-z\d+.-]*:|[/\\]{2})/i.test(input)) return platformFetch(input, init);
  const ev = currentEvent.get();
  if (!ev) throw new TypeError(`"${input}" is relative, and there is no request here. Use ev.localFetch.`);
  return ev.localFetch(input, init);
}

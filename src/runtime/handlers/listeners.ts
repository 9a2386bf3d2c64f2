import type { Answer, RequestEvent, ServiceEvent } from "../events.ts";
import { isPending } from "../layer.ts";
import type { Handlers } from "./handlers.ts";

type Listener = ((event: object) => unknown) | { handleEvent(event: object): unknown };

interface Registration {
  type: string;
  listener: Listener;
  once: boolean;
  /** The place in the manifest's `entry` list of the module that was loading. */
  entry: number;
}

const OWN_EVENTS = ["fetch", "install", "activate", "scheduled"];

// Replaced, never changed, so that a listener may add or remove listeners while an event is dispatched.
let registrations: Registration[] = [];
let entriesLoaded = 0;

// Other events, such as `unhandledrejection`, remain the platform's.
const platformAdd = globalThis.addEventListener?.bind(globalThis);
const platformRemove = globalThis.removeEventListener?.bind(globalThis);

export function addEventListener(type: string, listener: Listener, options?: AddEventListenerOptions | boolean): void {
  if (!OWN_EVENTS.includes(type)) platformAdd?.(type, listener, options);
  else if (listener && !registrations.some((other) => other.type === type && other.listener === listener)) {
    const once = typeof options === "object" && Boolean(options?.once);
    registrations = [...registrations, { type, listener, once, entry: entriesLoaded }];
  }
}

export function removeEventListener(type: string, listener: Listener, options?: EventListenerOptions | boolean): void {
  if (!OWN_EVENTS.includes(type)) platformRemove?.(type, listener, options);
  else registrations = registrations.filter((other) => other.type !== type || other.listener !== listener);
}

function call({ type, listener, once }: Registration, event: object): unknown {
  if (once) removeEventListener(type, listener);
  return typeof listener === "function" ? listener(event) : listener.handleEvent(event);
}

function dispatchFetch(entry: number, ev: RequestEvent): Answer | Promise<Answer> {
  let answer: Response | Promise<Response> | undefined;
  let open = true;
  const respondWith = (response: Response | Promise<Response>): void => {
    if (!open) {
      const message = "Call respondWith once, before the listener's first await. It takes a promise.";
      throw new DOMException(message, "InvalidStateError");
    }
    open = false;
    answer = response;
  };
  let event: object | undefined;
  for (const registration of registrations) {
    if (registration.type !== "fetch" || registration.entry !== entry) continue;
    event ??= { ...ev, type: "fetch", respondWith };
    const result = call(registration, event);
    if (isPending(result)) ev.waitUntil(result);
    if (!open) break;
  }
  open = false;
  return answer;
}

/** Ends when the listeners and all that they gave to `waitUntil` have ended, and fails if any of it did. */
async function dispatchExtendable(entry: number, type: string, ev: ServiceEvent): Promise<void> {
  const pending: Promise<unknown>[] = [];
  const failures: unknown[] = [];
  const waitUntil = (work: unknown): void => {
    pending.push(Promise.resolve(work).catch((error) => failures.push(error)));
  };
  for (const registration of registrations) {
    if (registration.type !== type || registration.entry !== entry) continue;
    waitUntil((async () => call(registration, { ...ev, type, waitUntil }))());
  }
  for (const work of pending) await work;
  if (failures.length > 0) throw failures.length > 1 ? new AggregateError(failures) : failures[0];
}

/** The listeners of the entry that has just loaded. Those added later belong to the last entry. */
export function listeningHandlers(isLast: boolean): Handlers {
  const entry = isLast ? entriesLoaded : entriesLoaded++;
  return {
    onFetch: (ev) => dispatchFetch(entry, ev),
    onInstall: (ev) => dispatchExtendable(entry, "install", ev),
    onActivate: (ev) => dispatchExtendable(entry, "activate", ev),
    onSchedule: (ev) => dispatchExtendable(entry, "scheduled", ev),
  };
}

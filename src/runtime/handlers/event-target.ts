import { addListener, type Listener, removeListener } from "./listeners.ts";

const OWN_EVENTS = ["fetch", "install", "activate", "scheduled"];

// Other events, such as `unhandledrejection`, remain the platform's.
const platformAdd = globalThis.addEventListener?.bind(globalThis);
const platformRemove = globalThis.removeEventListener?.bind(globalThis);

export function addEventListener(type: string, listener: Listener, options?: AddEventListenerOptions | boolean): void {
  if (OWN_EVENTS.includes(type)) addListener(type, listener, options);
  else platformAdd?.(type, listener, options);
}

export function removeEventListener(type: string, listener: Listener, options?: EventListenerOptions | boolean): void {
  if (OWN_EVENTS.includes(type)) removeListener(type, listener);
  else platformRemove?.(type, listener, options);
}

import type { ServiceEvent } from "./events.ts";

/** Set on the requests that a service is asked to answer, as opposed to those that it makes. */
export const OWN_REQUEST = /* @__PURE__ */ Symbol();

/** The start hooks' `localFetch` while they run, so that an `install` listener can cache the service's own paths. */
export let fetchAtStart: ServiceEvent["localFetch"] | undefined;

export function setFetchAtStart(localFetch?: ServiceEvent["localFetch"]): void {
  fetchAtStart = localFetch;
}

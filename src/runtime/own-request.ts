import type { ServiceEvent } from "./events.ts";

/** Set on the requests that a service is asked to answer, as opposed to those that it makes. */
export const OWN_REQUEST = /* @__PURE__ */ Symbol();

/** Where a cache keeps keys such as "user:42". No visitor's request can have this host, so none reads or replaces them. */
export const BARE_KEY_HOST = "key.invalid";

/** The start hooks' `localFetch` while they run, so that an `install` listener can cache the service's own paths. */
export let fetchAtStart: ServiceEvent["localFetch"] | undefined;

export function setFetchAtStart(localFetch?: ServiceEvent["localFetch"]): void {
  fetchAtStart = localFetch;
}

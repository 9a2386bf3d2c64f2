import type { DriverContext, Host, StoreSpec } from "./host.ts";

let current: Host | undefined;

/** An adapter calls this as early as its platform allows, and always before the first event. */
export function setHost(host: Host): void {
  current = host;
}

export function currentHost(): Host {
  if (!current) throw new Error("Stores are not bound yet on this platform. Use them in a handler or in onStart.");
  return current;
}

export function driverContext({ name, access, options }: Omit<StoreSpec<unknown>, "driver">): DriverContext {
  const host = currentHost();
  return { name, access, host, settings: { ...options, ...host.bindings[name] } };
}

import { currentHost } from "../current-host.ts";
import type { DriverFactory } from "../host.ts";
import type { CacheDriver } from "./driver.ts";
import { families } from "./registry.ts";

export interface UndeclaredCaches {
  /** The manifest keys of the caches that this service does not use. */
  withheld: string[];
  driver: DriverFactory<CacheDriver>;
}

export function configureUndeclaredCaches({ withheld, driver }: UndeclaredCaches): void {
  for (const key of withheld) families.set(key, null);
  families.set("", {
    // Memory needs no binding, so such a cache works before the platform has given a Host.
    make: (name) =>
      driver({
        name,
        access: "write",
        settings: {},
        get host() {
          return currentHost();
        },
      }),
  });
}

import { driverContext } from "../current-host.ts";
import type { Bound, StoreSpec } from "../host.ts";
import type { DirectoryDriver } from "./driver.ts";
import { DirectoryHandle } from "./handles.ts";
import { roots } from "./registry.ts";

export function directoryStore(spec: StoreSpec<DirectoryDriver>): Bound {
  const { name } = spec;
  let made: DirectoryDriver | undefined;
  const driver = (): DirectoryDriver => (made ??= spec.driver(driverContext(spec)));
  const root = new DirectoryHandle(
    { name, driver, readOnly: spec.access === "read", writers: new Set(), changes: 0 },
    "",
  );
  roots.set(name, root);
  return { name, value: () => (spec.raw ? driver().native : root), close: async () => made?.close?.() };
}

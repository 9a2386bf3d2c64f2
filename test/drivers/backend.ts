import { onTestFinished } from "vitest";
import { setHost } from "../../src/runtime/current-host.ts";
import type { Access, BindingSettings, Bound, DriverFactory, Host, StoreSpec } from "../../src/runtime/host.ts";

/** How a vendor's test hands its driver to a suite. */
export interface Backend<Driver> {
  driver: DriverFactory<Driver, never>;
  /** The binding of a new, empty store. */
  fresh(): BindingSettings | Promise<BindingSettings>;
  /** The platform's own bindings, where the driver reads them. */
  native?: Host["native"];
}

/** An empty store, to which a test may connect several times, as several instances would. */
export async function freshStore<Driver extends { close?(): unknown }>(backend: Backend<Driver>, name = "store") {
  const settings = await backend.fresh();
  const host = { variables: {}, bindings: { [name]: settings }, native: backend.native };
  const factory = backend.driver as DriverFactory<Driver>;
  setHost(host);
  return {
    settings,
    connect(access: Access = "write") {
      const driver = factory({ name, access, settings, host });
      onTestFinished(async () => void (await driver.close?.()));
      return driver;
    },
    bind<Value>(store: (spec: StoreSpec<Driver>) => Bound, spec: Partial<StoreSpec<Driver>> = {}) {
      const bound = store({ name, access: "write", driver: factory, ...spec });
      onTestFinished(() => bound.close?.());
      return bound.value() as Value;
    },
  };
}

export const everyByte = Uint8Array.from({ length: 256 }, (_, byte) => byte);

/** Bytes with no short period, so that a misplaced chunk shows. */
export const noise = (length: number) => new Uint8Array(length).map((_, at) => Math.imul(at, 2654435761) >>> 24);

export const sameBytes = (a: ArrayBuffer | Uint8Array, b: Uint8Array) => Buffer.compare(new Uint8Array(a), b) === 0;

export const named = (name: string) => ({ name });

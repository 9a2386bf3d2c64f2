import type { Deployment } from "./deployment.ts";

/** What the entry gives the bundle. They are bundled apart, so a global is all that they share. */
export interface Instance {
  assets: Map<string, Uint8Array<ArrayBuffer>>;
  /** Throws before the request has come. */
  deployment(): Deployment;
}

export const INSTANCE = Symbol.for("waybill.fastly");

export function instance(): Instance {
  return Reflect.get(globalThis, INSTANCE);
}

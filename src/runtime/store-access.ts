import type { StoreKind } from "./host.ts";

export function readOnlyError(kind: StoreKind, name: string): DOMException {
  return new DOMException(
    `The ${kind} "${name}" is read-only here. Set it to "write" in this service's "uses".`,
    "NotAllowedError",
  );
}

export function unusedError(kind: StoreKind, name: string): DOMException {
  return new DOMException(
    `This service does not use the ${kind} "${name}". Declare it in the manifest and list it in this service's "uses".`,
    "NotFoundError",
  );
}

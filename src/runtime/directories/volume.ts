import { readOnlyError } from "../store-access.ts";
import type { DirectoryDriver } from "./driver.ts";

/** What all the handles of one directory share. */
export interface Volume {
  name: string;
  readOnly: boolean;
  driver(): DirectoryDriver;
  /** This instance's open writables, with the time each was last used. */
  writers: Set<{ key: string; used: number; exclusive?: boolean }>;
  /** How often this instance has written or removed a file. */
  changes: number;
}

/** A writable that was dropped without `close` or `abort` must not keep its file locked for ever. */
const LOCK_IDLE_MS = 60_000;

/** Throws if a file at or under `path` is being written. With `shared`, only an exclusive writer counts. */
export function assertUnlocked({ writers }: Volume, path: string, shared?: boolean): void {
  for (const writer of writers) {
    if (writer.used < Date.now() - LOCK_IDLE_MS) writers.delete(writer);
    else if (`${writer.key}/`.startsWith(`${path}/`) && (writer.exclusive || !shared)) {
      throw new DOMException(`"${writer.key}" is being written.`, "NoModificationAllowedError");
    }
  }
}

export function writableDriver(volume: Volume): DirectoryDriver {
  if (volume.readOnly) throw readOnlyError("directory", volume.name);
  return volume.driver();
}

export function notFound(key: string): DOMException {
  return new DOMException(`"${key}" does not exist.`, "NotFoundError");
}

import { readOnlyError } from "../store-access.ts";
import type { DirectoryDriver } from "./driver.ts";

/** What all the handles of one directory share. */
export interface Volume {
  name: string;
  readOnly: boolean;
  driver(): DirectoryDriver;
  /** This instance's open writables, with the time each was last used. */
  writers: Set<{ key: string; used: number }>;
}

export function writableDriver(volume: Volume): DirectoryDriver {
  if (volume.readOnly) throw readOnlyError("directory", volume.name);
  return volume.driver();
}

export function notFound(key: string): DOMException {
  return new DOMException(`"${key}" does not exist.`, "NotFoundError");
}

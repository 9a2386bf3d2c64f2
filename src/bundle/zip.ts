import { readFileSync } from "node:fs";
import { type ZipOptions, zipSync } from "fflate";
import { WaybillError } from "../errors.ts";
import { type ArtifactFile, sortedByPath } from "./artifact-file.ts";

const MAX_FILES = 0xffff;
const UNIX = 3;
const READABLE_FILE = 0o100644 * 0x10000;

/** The same files give the same bytes on any machine. Node's own zlib would not: its output varies with the processor. */
export function zipArchive(files: Pick<ArtifactFile, "path" | "source">[]): Uint8Array {
  if (files.length > MAX_FILES) {
    throw new WaybillError(
      `The build has ${files.length} files, and a zip archive holds ${MAX_FILES}.`,
      "Move static files into a directory store.",
    );
  }
  // A zip records local time, so a local date is the one that comes out the same in every time zone.
  const options: ZipOptions = { mtime: new Date(2000, 0, 1, 12), os: UNIX, attrs: READABLE_FILE };
  const entries = sortedByPath(files).map(({ path, source }) => [
    path,
    "bytes" in source ? source.bytes : readFileSync(source.copyOf),
  ]);
  return zipSync(Object.fromEntries(entries), options);
}

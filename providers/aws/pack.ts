import type { BuildRequest } from "../../src/bundle/artifact.ts";
import { generatedFile } from "../../src/bundle/artifact-file.ts";
import { zipArchive } from "../../src/bundle/zip.ts";
import { WaybillError } from "../../src/errors.ts";
import type { FinishedBuild } from "../vendor.ts";
import { largestOf, UNZIPPED_BYTES, ZIPPED_BYTES } from "./limits.ts";
import { ARCHIVE } from "./target.ts";

const mebibytes = (bytes: number): string => `${Math.ceil((10 * bytes) / 2 ** 20) / 10} MiB`;

export function packFunction(
  { files, warnings }: FinishedBuild,
  { service }: BuildRequest,
): Pick<FinishedBuild, "files" | "warnings"> {
  function limit(bytes: number, most: number, state: string): void {
    if (bytes <= most) return;
    throw new WaybillError(
      `Service "${service.key}" is ${mebibytes(bytes)} ${state}, and Lambda takes ${mebibytes(most)}.`,
      `Move large files into a directory store. The largest: ${largestOf(files.map(({ path, size }) => [path, size]))}.`,
    );
  }
  const unzipped = files.reduce((sum, { size }) => sum + size, 0);
  limit(unzipped, UNZIPPED_BYTES, "unzipped");
  const archive = zipArchive(files);
  limit(archive.length, ZIPPED_BYTES, "zipped");
  return { files: [generatedFile(ARCHIVE, archive)], warnings };
}

import { createHash } from "node:crypto";
import { WaybillError } from "../errors.ts";
import { type ArtifactFile, generatedFile, sortedByPath } from "./artifact-file.ts";

/** As long as a build id, so that putting the id in its place moves nothing that a source map points at. */
export const BUILD_ID_PLACEHOLDER = "__WAYBILL_BUILD_ID__";

/** Hashes the files, and writes the hash into the bundle at `main`. */
export function stampBuildId(unstamped: ArtifactFile[], main: string): { buildId: string; files: ArtifactFile[] } {
  const sorted = sortedByPath(unstamped);
  const clash = sorted.find(({ path }, index) => path === sorted[index + 1]?.path);
  if (clash) throw new WaybillError(`Two files of the build are both named ${clash.path}.`, "Rename or remove yours.");
  const listing = JSON.stringify(sorted.map(({ path, sha256 }) => [path, sha256]));
  const buildId = createHash("sha256").update(listing).digest("hex").slice(0, BUILD_ID_PLACEHOLDER.length);
  const files = sorted.map((file) => {
    if (file.path !== main || !("bytes" in file.source)) return file;
    return generatedFile(main, new TextDecoder().decode(file.source.bytes).replaceAll(BUILD_ID_PLACEHOLDER, buildId));
  });
  return { buildId, files };
}

import { mkdirSync, mkdtempSync, readFileSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { type ArtifactFile, generatedFile } from "../../../src/bundle/artifact-file.ts";
import { WaybillError } from "../../../src/errors.ts";
import type { FinishedBuild } from "../../vendor.ts";
import { CONTENTS_FILE, type DeployContents, hexDigest, readBuilt, type Upload } from "../deploy-contents.ts";

/** What Netlify's tools made, with the files that `functions` and `edgeBundles` name. */
export interface Packaged extends Pick<DeployContents, "packagedFrom" | "functions" | "edgeBundles"> {
  archives: ArtifactFile[];
}

export function bytesOf({ source }: ArtifactFile): Uint8Array {
  return "bytes" in source ? source.bytes : readFileSync(source.copyOf);
}

export function siteFile(file: ArtifactFile): Upload {
  return { path: file.path, digest: hexDigest("sha1", bytesOf(file)) };
}

function previouslyPackaged(folder: string, packagedFrom: string): Packaged | undefined {
  try {
    const previous: DeployContents = JSON.parse(readFileSync(join(folder, CONTENTS_FILE), "utf8"));
    if (previous.packagedFrom !== packagedFrom) return undefined;
    const { functions, edgeBundles } = previous;
    const uploads = [...Object.values(functions), ...Object.values(edgeBundles)];
    const archives = uploads.map((upload) => generatedFile(upload.path, readBuilt(folder, upload)));
    return { packagedFrom, functions, edgeBundles, archives };
  } catch {
    // No build yet, or a damaged one.
    return undefined;
  }
}

/**
 * Runs `pack` on a folder that holds `sources`, unless the previous build was made from the same ones.
 *
 * @param recipe All else that the result depends on, such as the tool's version.
 */
export async function packageOnce(
  { folder }: FinishedBuild,
  sources: ArtifactFile[],
  recipe: string[],
  pack: (staging: string) => Promise<Omit<Packaged, "packagedFrom">>,
): Promise<Packaged> {
  const packagedFrom = hexDigest("sha256", JSON.stringify([recipe, sources.map(({ path, sha256 }) => [path, sha256])]));
  const previous = previouslyPackaged(folder, packagedFrom);
  if (previous) return previous;
  const staging = realpathSync(mkdtempSync(join(tmpdir(), "waybill-netlify-")));
  try {
    for (const file of sources) {
      mkdirSync(dirname(join(staging, file.path)), { recursive: true });
      writeFileSync(join(staging, file.path), bytesOf(file));
    }
    return { packagedFrom, ...(await pack(staging)) };
  } finally {
    rmSync(staging, { recursive: true, force: true });
  }
}

export function checkSize(what: string, size: number, limitMegabytes: number): void {
  if (size <= limitMegabytes * 1e6) return;
  throw new WaybillError(
    `${what} is ${(size / 1e6).toFixed(1)} MB, and Netlify takes ${limitMegabytes} MB.`,
    "Set `build: { minify: true }`, or move large files to a directory.",
  );
}

/** The artifact: what was built, what was made of it, and the list of what to upload. */
export function withContents(
  build: FinishedBuild,
  { archives, ...packaged }: Packaged,
  site: { files: DeployContents["files"]; generated: ArtifactFile[] },
): Pick<FinishedBuild, "files" | "warnings"> {
  const contents: DeployContents = { version: 1, ...packaged, files: site.files };
  const list = generatedFile(CONTENTS_FILE, `${JSON.stringify(contents, null, 2)}\n`);
  return { files: [...build.files, ...archives, ...site.generated, list], warnings: build.warnings };
}

import {
  chmodSync,
  constants,
  copyFileSync,
  existsSync,
  linkSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  renameSync,
  writeFileSync,
} from "node:fs";
import { rm } from "node:fs/promises";
import { basename, dirname, join } from "node:path";
import { lock } from "proper-lockfile";
import { hasCode, WaybillError } from "../errors.ts";
import { type ArtifactFile, digestOf } from "./artifact-file.ts";

function countFiles(folder: string): number {
  return readdirSync(folder, { recursive: true, withFileTypes: true }).filter((entry) => !entry.isDirectory()).length;
}

function holdsExactly(folder: string, files: ArtifactFile[]): boolean {
  try {
    return (
      countFiles(folder) === files.length &&
      files.every((file) => digestOf(join(folder, file.path)).sha256 === file.sha256)
    );
  } catch (error) {
    if (hasCode(error, "ENOENT", "ENOTDIR", "EISDIR")) return false;
    throw error;
  }
}

function makeFolder(folder: string): void {
  if (existsSync(folder)) return;
  makeFolder(dirname(folder));
  mkdirSync(folder);
  chmodSync(folder, 0o755);
}

/** False where the file is gone, or the file system has no links. */
function linked(existing: string, file: string): boolean {
  try {
    linkSync(existing, file);
    return true;
  } catch {
    return false;
  }
}

function writeFile(folder: string, { path, source, sha256 }: ArtifactFile, twin?: string): void {
  const file = join(folder, path);
  makeFolder(dirname(file));
  if (twin && linked(twin, file)) return;
  if ("bytes" in source) writeFileSync(file, source.bytes);
  else {
    copyFileSync(source.copyOf, file, constants.COPYFILE_FICLONE);
    if (digestOf(file).sha256 !== sha256) {
      throw new WaybillError(`${source.copyOf} changed during the build.`, "Build again.");
    }
  }
  chmodSync(file, 0o644);
}

/**
 * Makes `folder` hold exactly `files`. It never holds a part of one build, or parts of two.
 *
 * @param written Files of an earlier build by their hash, to link to rather than copy.
 */
export async function writeArtifact(
  folder: string,
  files: ArtifactFile[],
  written?: Map<string, string>,
): Promise<void> {
  if (holdsExactly(folder, files)) return;
  mkdirSync(dirname(folder), { recursive: true });
  const staging = mkdtempSync(join(dirname(folder), `.${basename(folder)}-`));
  try {
    const next = join(staging, "next");
    for (const file of files) writeFile(next, file, written?.get(file.sha256));
    const retries = { retries: 300, minTimeout: 10, maxTimeout: 200 };
    const release = await lock(folder, { realpath: false, retries });
    try {
      if (holdsExactly(folder, files)) return;
      if (existsSync(folder)) renameSync(folder, join(staging, "previous"));
      renameSync(next, folder);
    } finally {
      await release();
    }
  } finally {
    await rm(staging, { recursive: true, force: true });
  }
}

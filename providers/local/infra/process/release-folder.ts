import { createHash } from "node:crypto";
import { constants, createReadStream, existsSync } from "node:fs";
import { cp, mkdir, readdir, rename, rm, stat, utimes } from "node:fs/promises";
import { join, relative, sep } from "node:path";
import { WaybillError } from "../../../../src/errors.ts";

const KEPT_RELEASES = 5;

/** One hash for a build's files, so that stack state need not list them. */
export function hashOfFiles(files: { path: string; sha256: string }[]): string {
  const lines = files.map(({ path, sha256 }) => JSON.stringify([path, sha256])).sort();
  return createHash("sha256").update(lines.join("\n")).digest("hex");
}

/** Undefined when there is no such folder. */
export async function hashOfFolder(folder: string): Promise<string | undefined> {
  if (!existsSync(folder)) return undefined;
  const files: { path: string; sha256: string }[] = [];
  for (const entry of await readdir(folder, { recursive: true, withFileTypes: true })) {
    if (entry.isDirectory()) continue;
    const file = join(entry.parentPath, entry.name);
    const hash = createHash("sha256");
    for await (const chunk of createReadStream(file)) hash.update(chunk);
    files.push({ path: relative(folder, file).replaceAll(sep, "/"), sha256: hash.digest("hex") });
  }
  return hashOfFiles(files);
}

export interface Build {
  buildId: string;
  filesHash: string;
  /** Relative to the project's root. */
  directory: string;
}

/** Gives a checked copy of the build to run from, since the next build overwrites the original. */
export async function keepRelease(root: string, releases: string, build: Build): Promise<string> {
  const folder = join(root, releases, build.buildId);
  if ((await hashOfFolder(folder)) === build.filesHash) return folder;

  const source = join(root, build.directory);
  const copy = `${folder}.partial`;
  await rm(copy, { recursive: true, force: true });
  await mkdir(copy, { recursive: true });
  if (existsSync(source)) await cp(source, copy, { recursive: true, mode: constants.COPYFILE_FICLONE });
  if ((await hashOfFolder(copy)) !== build.filesHash) {
    await rm(copy, { recursive: true });
    throw new WaybillError(
      `${build.directory} no longer holds build ${build.buildId}.`,
      "Another build may have overwritten it. Deploy again.",
    );
  }
  await rm(folder, { recursive: true, force: true });
  await utimes(copy, 0, 0);
  await rename(copy, folder);
  return folder;
}

/** Keeps the releases that served last. A build that never did has the oldest time, and so goes first. */
export async function pruneReleases(releases: string, serving: string): Promise<void> {
  await utimes(join(releases, serving), new Date(), new Date());
  const others = (await readdir(releases)).filter((name) => name !== serving).map((name) => join(releases, name));
  const dated = await Promise.all(others.map(async (path) => ({ path, time: (await stat(path)).mtimeMs })));
  const surplus = dated.sort((a, b) => b.time - a.time).slice(KEPT_RELEASES - 1);
  await Promise.all(surplus.map(({ path }) => rm(path, { recursive: true, force: true })));
}

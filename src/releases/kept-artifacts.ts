import { existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import type { Artifact } from "../bundle/artifact.ts";
import { digestOf } from "../bundle/artifact-file.ts";
import { writeArtifact } from "../bundle/write-artifact.ts";
import type { Release } from "./release.ts";

const shelfOf = (root: string, stack: string): string => join(root, ".waybill", "artifacts", stack);

export function copyArtifact({ files }: Artifact, from: string, to: string): Promise<void> {
  return writeArtifact(
    to,
    files.map((file) => ({ ...file, source: { copyOf: join(from, file.path) } })),
  );
}

/** Keeps a copy of each artifact under its build id, and drops those that no release in `history` has. */
export async function keepArtifacts(
  root: string,
  stack: string,
  artifacts: Artifact[],
  history: Release[],
): Promise<void> {
  const shelf = shelfOf(root, stack);
  for (const artifact of artifacts) {
    await copyArtifact(artifact, join(root, artifact.directory), join(shelf, artifact.buildId));
    writeFileSync(join(shelf, `${artifact.buildId}.json`), JSON.stringify({ format: 1, ...artifact }));
  }
  const wanted = [
    ...artifacts.map(({ buildId }) => buildId),
    ...history.flatMap(({ builds }) => Object.values(builds)),
  ];
  for (const name of existsSync(shelf) ? readdirSync(shelf) : []) {
    if (!wanted.includes(name.replace(/\.json$/, ""))) rmSync(join(shelf, name), { recursive: true, force: true });
  }
}

/** Puts a kept artifact back where builds go. Undefined if it is not here, or not whole. */
export async function restoreArtifact(root: string, stack: string, buildId: string): Promise<Artifact | undefined> {
  const folder = join(shelfOf(root, stack), buildId);
  if (!existsSync(`${folder}.json`)) return undefined;
  const artifact: Artifact = JSON.parse(readFileSync(`${folder}.json`, "utf8"));
  const isWhole = artifact.files.every(
    ({ path, sha256 }) => existsSync(join(folder, path)) && digestOf(join(folder, path)).sha256 === sha256,
  );
  if (!isWhole) return undefined;
  await copyArtifact(artifact, folder, join(root, artifact.directory));
  return artifact;
}

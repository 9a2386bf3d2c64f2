import { createHash } from "node:crypto";
import { closeSync, openSync, readSync } from "node:fs";

export interface Digest {
  size: number;
  sha256: string;
}

/** A file of an artifact that is not written yet. A static file stays on disk, as it may be large. */
export interface ArtifactFile extends Digest {
  path: string;
  source: { bytes: Uint8Array } | { copyOf: string };
}

const chunk = Buffer.allocUnsafe(256 * 1024);

// Synchronous reads are several times as fast as promises for thousands of small files.
export function digestOf(file: string): Digest {
  const hash = createHash("sha256");
  const descriptor = openSync(file, "r");
  try {
    let size = 0;
    for (let read = readSync(descriptor, chunk); read > 0; read = readSync(descriptor, chunk)) {
      hash.update(chunk.subarray(0, read));
      size += read;
    }
    return { size, sha256: hash.digest("hex") };
  } finally {
    closeSync(descriptor);
  }
}

export function generatedFile(path: string, content: string | Uint8Array): ArtifactFile {
  const bytes = typeof content === "string" ? Buffer.from(content) : content;
  return { path, size: bytes.length, sha256: createHash("sha256").update(bytes).digest("hex"), source: { bytes } };
}

export function copiedFile(path: string, copyOf: string): ArtifactFile {
  return { path, ...digestOf(copyOf), source: { copyOf } };
}

/** By code unit, since a locale's order differs between machines. */
export function sortedByPath<File extends { path: string }>(files: File[]): File[] {
  return files.toSorted((a, b) => Number(a.path > b.path) - Number(a.path < b.path));
}

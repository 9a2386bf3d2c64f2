import { createHash } from "node:crypto";
import { gunzipSync, gzipSync } from "node:zlib";
import { createTar, parseTar } from "nanotar";
import { sortedByPath } from "../../src/bundle/artifact-file.ts";
import { WASM_FILE } from "./files.ts";

const TOP_FOLDER = "package";
const GZIP_OS_BYTE = 9;
const UNKNOWN_OS = 255;

/** A Compute package. The same name and module give the same bytes, whatever the time, user or umask. */
export function packArchive(name: string, wasm: Uint8Array): Buffer {
  const manifest = `manifest_version = 3\nname = ${JSON.stringify(name)}\nlanguage = "javascript"\n`;
  const files = [
    { name: `${TOP_FOLDER}/${WASM_FILE}`, data: wasm },
    { name: `${TOP_FOLDER}/fastly.toml`, data: manifest },
  ];
  const archive = gzipSync(createTar(files, { attrs: { mode: "644", mtime: 0, uid: 0, gid: 0, user: "", group: "" } }));
  archive[GZIP_OS_BYTE] = UNKNOWN_OS;
  return archive;
}

/** Sorted, with paths inside the top folder. */
export function unpackArchive(archive: Uint8Array): { path: string; bytes: Uint8Array }[] {
  const files = parseTar(new Uint8Array(gunzipSync(archive))).filter(({ type }) => type === "file");
  return sortedByPath(
    files.map(({ name, data }) => ({ path: name.slice(name.indexOf("/") + 1), bytes: data ?? new Uint8Array() })),
  );
}

/** As Fastly computes it: over the contents of the files, in the order of their paths. */
export function packageHash(archive: Uint8Array): string {
  return unpackArchive(archive)
    .reduce((hash, { bytes }) => hash.update(bytes), createHash("sha512"))
    .digest("hex");
}

import { mkdirSync, readdirSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";

// Version 1: a folder for each store, and a file for each entry, named by its URL-encoded key.
function folderOf(dataDir: string, storeId: string): string {
  const folder = join(dataDir, "kv-v1", encodeURIComponent(storeId));
  mkdirSync(folder, { recursive: true });
  return folder;
}

const fileName = (key: string): string => `${encodeURIComponent(key)}.entry`;

export function savedEntries(dataDir: string, storeId: string): { key: string; file: string }[] {
  const folder = folderOf(dataDir, storeId);
  return readdirSync(folder)
    .filter((name) => name.endsWith(".entry"))
    .map((name) => ({ key: decodeURIComponent(name.slice(0, -".entry".length)), file: join(folder, name) }));
}

/** No `value` deletes the entry. */
export function saveEntry(dataDir: string, storeId: string, key: string, value?: Uint8Array): void {
  const folder = folderOf(dataDir, storeId);
  if (value) {
    writeFileSync(join(folder, "next"), value);
    renameSync(join(folder, "next"), join(folder, fileName(key)));
  } else rmSync(join(folder, fileName(key)), { force: true });
}

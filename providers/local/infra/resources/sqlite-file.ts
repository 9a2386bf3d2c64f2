import { statSync } from "node:fs";
import { mkdir, rm, writeFile } from "node:fs/promises";
import { dirname } from "node:path";
import { pathResource } from "../data/path-resource.ts";

async function removeJournals(path: string): Promise<void> {
  for (const suffix of ["-wal", "-shm", "-journal"]) await rm(path + suffix, { force: true });
}

export const SqliteFile = pathResource({
  noun: "file",
  isEmpty: (path) => statSync(path).size === 0,
  async make(path) {
    await mkdir(dirname(path), { recursive: true });
    // Those of a removed database would corrupt the new one.
    await removeJournals(path);
    // To SQLite an empty file is an empty database.
    await writeFile(path, "", { flag: "a", mode: 0o600 });
  },
  async remove(path) {
    await removeJournals(path);
    await rm(path, { force: true });
  },
});

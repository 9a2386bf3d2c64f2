import { existsSync, mkdirSync, readdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { toStatePath } from "../../../../../providers/local/infra/data/data-path.ts";
import { Folder } from "../../../../../providers/local/infra/resources/folder.ts";
import { SqliteFile } from "../../../../../providers/local/infra/resources/sqlite-file.ts";
import { scratch, writeFiles } from "../../../../support/scratch.ts";

const at = (root: string) => ({ root, status() {} });
const create = async (kind: typeof Folder, path: string, root: string) => ({
  path,
  ...(await kind.create({ path }, at(root))),
});

test("deleting removes what was created, and keeps what was there", async () => {
  const root = scratch({ "photos/a.jpg": "a", "old.db": "rows" });
  for (const path of ["photos", "uploads", "."]) await Folder.delete(await create(Folder, path, root), at(root));
  for (const path of ["old.db", "new.db"]) await SqliteFile.delete(await create(SqliteFile, path, root), at(root));
  expect(readdirSync(root).sort()).toEqual(["old.db", "photos"]);
});

test("a folder is kept once the project is in it", async () => {
  const root = scratch();
  const state = await create(Folder, join(root, "files"), root);
  mkdirSync(join(root, "files/project"));
  await Folder.delete(state, at(join(root, "files/project")));
  expect(existsSync(state.path)).toBe(true);
});

test("only the original project removes a folder that its copies share", async () => {
  const [root, copy] = [scratch(), scratch()];
  const state = await create(Folder, join(scratch(), "shared"), root);
  await Folder.delete(state, at(copy));
  expect(existsSync(state.path)).toBe(true);
  await Folder.delete(state, at(root));
  expect(existsSync(state.path)).toBe(false);
});

test("a removed database is made again without its old journal", async () => {
  const root = scratch();
  const state = await create(SqliteFile, "a.db", root);
  writeFiles(root, { "a.db-wal": "old" });
  rmSync(join(root, "a.db"));
  expect(await SqliteFile.isStale?.(state, at(root))).toBe(true);
  await SqliteFile.update(state, state, at(root));
  expect(readdirSync(root)).toEqual(["a.db"]);
});

test("state holds paths that survive a move", () => {
  const held = ["data", "/p/data", "/var/data", "[tmpdir]/x"].map((path) =>
    toStatePath(path, { root: "/p", appDir: "/p/app" }),
  );
  expect(held).toEqual(["app/data", "data", "/var/data", "[tmpdir]/x"]);
});

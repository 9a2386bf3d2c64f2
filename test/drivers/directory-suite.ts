import { describe, expect, it } from "vitest";
import type { DirectoryDriver } from "../../src/runtime/directories/driver.ts";
import type { DirectoryHandle } from "../../src/runtime/directories/handles.ts";
import { directoryStore } from "../../src/runtime/directories/store.ts";
import { type Backend, everyByte, freshStore, named, noise, sameBytes } from "./backend.ts";

export async function save(directory: DirectoryHandle, name: string, data: FileSystemWriteChunkType) {
  const handle = await directory.getFileHandle(name, { create: true });
  const writable = await handle.createWritable();
  await writable.write(data);
  await writable.close();
  return handle;
}

export const load = async (directory: DirectoryHandle, name: string) =>
  (await (await directory.getFileHandle(name)).getFile()).text();

export const names = async (directory: DirectoryHandle) => (await Array.fromAsync(directory.keys())).sort();

const fails = (work: Promise<unknown>, name: string) => expect(work).rejects.toMatchObject(named(name));
const create = { create: true };

/** The contract of a directory driver, and the File System API over it. */
export function directorySuite(backend: Backend<DirectoryDriver>) {
  const open = async () => (await freshStore(backend)).bind<DirectoryHandle>(directoryStore);

  describe("the driver", () => {
    it("never empties an existing file by creating it, and deletes a missing one quietly", async () => {
      const store = await freshStore(backend);
      await save(store.bind(directoryStore), "a", "kept");
      const driver = store.connect();
      await driver.create("a");
      await driver.delete("missing");
      await driver.delete("missing/");
      expect(await driver.head("a")).toMatchObject({ size: 4 });
    });
  });

  describe("a directory", () => {
    it("stores bytes under awkward names", async () => {
      const root = await open();
      const awkward = [".hidden", "a b+c", "a%2Fb", "q?#;&=", "é日本🙂", "<x>'\"", "...", "__proto__"];
      for (const name of awkward) await save(root, name, name);
      for (const name of awkward) expect(await load(root, name)).toBe(name);
      expect(await names(root)).toEqual(awkward.sort());
      const file = await (await save(root, "photo.JPG", everyByte.subarray(1))).getFile();
      expect(file).toMatchObject({ name: "photo.JPG", size: 255, type: "image/jpeg" });
      expect(Math.abs(file.lastModified - Date.now())).toBeLessThan(600_000);
      expect(sameBytes(await file.arrayBuffer(), everyByte.slice(1))).toBe(true);
    });

    it("refuses a name that is not one step", async () => {
      const root = await open();
      for (const name of ["", ".", "..", "../x", "a/b", "a\\b", "a\0"]) {
        await fails(root.getFileHandle(name, create), "TypeError");
        await fails(root.getDirectoryHandle(name, create), "TypeError");
        await fails(root.removeEntry(name), "TypeError");
      }
    });

    it("keeps empty folders, nests them and removes them", async () => {
      const root = await open();
      const outer = await root.getDirectoryHandle("a", create);
      const inner = await outer.getDirectoryHandle("b", create);
      await save(root, "ab", "beside");
      expect([await names(root), await names(outer), await names(inner)]).toEqual([["a", "ab"], ["b"], []]);
      const file = await save(inner, "c", "deep");
      expect([await root.resolve(file), await inner.resolve(inner), await inner.resolve(outer)]).toEqual([
        ["a", "b", "c"],
        [],
        null,
      ]);
      expect([await file.isSameEntry(await inner.getFileHandle("c")), await file.isSameEntry(inner)]).toEqual([
        true,
        false,
      ]);
      const kinds = (await Array.fromAsync(root)).map(([name, handle]) => `${name} ${handle.kind}`);
      expect(kinds.sort()).toEqual(["a directory", "ab file"]);

      await fails(root.removeEntry("a"), "InvalidModificationError");
      await root.removeEntry("a", { recursive: true });
      expect(await names(root)).toEqual(["ab"]);
      await fails(file.getFile(), "NotFoundError");
      await fails(file.createWritable(), "NotFoundError");
      await fails(inner.getFileHandle("d", create), "NotFoundError");
      await fails(names(inner), "NotFoundError");
    });

    it("gives the standard's errors", async () => {
      const root = await open();
      const file = await save(root, "file", "");
      await root.getDirectoryHandle("folder", create);
      await fails(root.getFileHandle("missing"), "NotFoundError");
      await fails(root.getDirectoryHandle("missing"), "NotFoundError");
      await fails(root.removeEntry("missing"), "NotFoundError");
      await fails(root.getFileHandle("folder", create), "TypeMismatchError");
      await fails(root.getDirectoryHandle("file", create), "TypeMismatchError");
      await fails((await file.createWritable()).write({ type: "seek" }), "SyntaxError");
      await fails((await file.createWritable()).write({ type: "seek", position: null }), "TypeError");
      await fails((await file.createWritable()).write({ type: "truncate", size: null }), "TypeError");
      await fails((await file.createWritable()).write({ type: "write", data: null }), "TypeError");
      const writable = await file.createWritable();
      await fails(root.removeEntry("file"), "NoModificationAllowedError");
      await writable.close();
      await fails(writable.write("late"), "TypeError");
      await fails(writable.write("late"), "TypeError");
      await root.removeEntry("file");
    });

    it("shows a write whole or not at all", async () => {
      const root = await open();
      const handle = await save(root, "a", "old");
      const writable = await handle.createWritable();
      await writable.write("new");
      expect([await load(root, "a"), await names(root)]).toEqual(["old", ["a"]]);
      await writable.abort();
      const chunks = [noise(9_000_000)];
      const cutOff = new ReadableStream({
        pull: (controller) =>
          chunks.length ? controller.enqueue(chunks.pop()) : controller.error(new Error("cut off")),
      });
      await expect(cutOff.pipeTo(await handle.createWritable())).rejects.toThrow("cut off");
      expect(await load(root, "a")).toBe("old");
    });

    it("seeks, truncates and keeps existing data", async () => {
      const root = await open();
      const writable = await (await save(root, "a", "0123456789")).createWritable({ keepExistingData: true });
      await writable.write("A");
      await writable.write({ type: "write", position: 3, data: new Blob(["BC"]) });
      await writable.truncate(4);
      await writable.write(new TextEncoder().encode("D").buffer);
      await writable.seek(7);
      await writable.write("E");
      await writable.truncate(9);
      await writable.close();
      expect(await load(root, "a")).toBe("A12BD\0\0E\0");
    });

    it("streams a large file of unknown length in, and ranges of it out", async () => {
      const root = await open();
      const data = noise(27_000_001);
      const handle = await root.getFileHandle("large", create);
      const chunks = Array.from({ length: 28 }, (_, index) => data.subarray(index * 999_983, (index + 1) * 999_983));
      await ReadableStream.from(chunks).pipeTo(await handle.createWritable());
      const file = await handle.getFile();
      expect(file.size).toBe(data.length);
      expect(sameBytes(await new Response(file.stream()).arrayBuffer(), data)).toBe(true);
      expect(await file.slice(8_388_000, -5).slice(600, 620).bytes()).toEqual(data.slice(8_388_600, 8_388_620));
      expect(await file.slice(-3).bytes()).toEqual(data.slice(-3));
      expect(await file.slice(9, 2).text()).toBe("");
      await save(root, "large", "changed");
      await fails(file.text(), "NotReadableError");
      await root.removeEntry("large");
      await fails(file.text(), "NotFoundError");
    });

    it("lists 1,001 files whole, and removes them all", async () => {
      const store = await freshStore(backend);
      const root = store.bind<DirectoryHandle>(directoryStore);
      const folder = await root.getDirectoryHandle("many", create);
      const driver = store.connect();
      const expected = Array.from({ length: 1001 }, (_, index) => String(index));
      for (const name of expected) await driver.create(`many/${name}`);
      expect(await names(folder)).toEqual(expected.sort());
      await root.removeEntry("many", { recursive: true });
      expect(await names(root)).toEqual([]);
    });

    it("with read access sees every write and makes none", async () => {
      const store = await freshStore(backend);
      const reader = store.bind<DirectoryHandle>(directoryStore, { access: "read" });
      expect(await names(reader)).toEqual([]);
      await save(store.bind(directoryStore), "a", "kept");
      await fails(reader.getFileHandle("b", create), "NotAllowedError");
      await fails(reader.getDirectoryHandle("b", create), "NotAllowedError");
      await fails(reader.removeEntry("a"), "NotAllowedError");
      await fails((await reader.getFileHandle("a")).createWritable(), "NotAllowedError");
      expect(await load(reader, "a")).toBe("kept");
    });
  });
}

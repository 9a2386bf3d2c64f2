import { expect, it, vi } from "vitest";
import { folder } from "../../../providers/local/runtime/folder.ts";
import { setHost } from "../../../src/runtime/current-host.ts";
import { directoryStore } from "../../../src/runtime/directories/store.ts";
import { named } from "../../drivers/backend.ts";
import { scratch } from "../../support/scratch.ts";

async function directory() {
  setHost({ variables: {}, bindings: {} });
  const driver = folder({ name: "files", access: "write", settings: { path: scratch({ a: "old", b: "" }) } });
  const root = directoryStore({ name: "files", access: "write", driver: () => driver }).value();
  const write = async (name: string) =>
    new Response("new").body.pipeTo(await (await root.getFileHandle(name)).createWritable());
  return { root, write, reads: vi.spyOn(driver, "read"), handle: await root.getFileHandle("a") };
}

it("reads a small file from the backend once, as a byte stream too", async () => {
  const { handle, reads } = await directory();
  const file = await handle.getFile();
  const { value } = await file.stream().getReader({ mode: "byob" }).read(new Uint8Array(8));
  expect([await file.text(), await file.slice(1).text(), value.length]).toEqual(["old", "ld", 3]);
  expect(reads).toHaveBeenCalledOnce();
});

it("fails a small File once its own entry has been changed or removed", async () => {
  const { root, handle, write } = await directory();
  const file = await handle.getFile();
  await write("b");
  expect(await file.text()).toBe("old");
  await write("a");
  await expect(file.slice(1).text()).rejects.toMatchObject(named("NotReadableError"));
  const newer = await handle.getFile();
  await root.removeEntry("a");
  await expect(newer.arrayBuffer()).rejects.toMatchObject(named("NotFoundError"));
});

it.each([
  ["exclusive", "siloed"],
  ["siloed", "exclusive"],
])("refuses to share a file between %s and %s writables", async (first, second) => {
  const { handle } = await directory();
  const writable = await handle.createWritable({ mode: first });
  await expect(handle.createWritable({ mode: second })).rejects.toMatchObject(named("NoModificationAllowedError"));
  await writable.abort();
  await (await handle.createWritable({ mode: second })).close();
});

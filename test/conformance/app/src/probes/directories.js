import { collect, errorName, everyByte, hex, sha256 } from "../observe.js";

/** Gives the probe a folder of its own, and removes it afterwards. */
const inFolder =
  (probe) =>
  async (ev, { id }) => {
    const root = await directories.open("files");
    const folder = await root.getDirectoryHandle(id, { create: true });
    try {
      return await probe(folder, ev);
    } finally {
      await root.removeEntry(id, { recursive: true });
    }
  };

async function write(folder, name, ...chunks) {
  const handle = await folder.getFileHandle(name, { create: true });
  const writable = await handle.createWritable();
  for (const chunk of chunks) await writable.write(chunk);
  await writable.close();
  return handle;
}

export const fileBytes = inFolder(async (folder) => {
  const file = await (await write(folder, "all.bin", everyByte)).getFile();
  const empty = await (await write(folder, "empty.txt")).getFile();
  return [hex(await file.arrayBuffer()), hex(await file.slice(254).arrayBuffer()), empty.size, empty.type];
});

export const fileNames = inFolder(async (folder, { request }) => {
  const names = await request.json();
  const texts = await Promise.all(
    names.map(async (name) => (await (await write(folder, name, name)).getFile()).text()),
  );
  return [texts, (await collect(folder.keys())).sort()];
});

export const folders = inFolder(async (folder) => {
  await folder.getDirectoryHandle("empty", { create: true });
  const file = await write(await folder.getDirectoryHandle("full", { create: true }), "a.txt", "a");
  const list = async () => (await collect(folder.values())).map(({ kind, name }) => `${kind} ${name}`).sort();
  const before = [await list(), await folder.resolve(file)];
  await folder.removeEntry("full", { recursive: true });
  return [...before, await list()];
});

export const directoryErrors = inFolder(async (folder) => {
  await write(await folder.getDirectoryHandle("full", { create: true }), "a.txt", "a");
  return [
    await errorName(() => folder.getFileHandle("missing")),
    await errorName(() => folder.getFileHandle("full")),
    await errorName(() => folder.removeEntry("full")),
    await errorName(() => folder.getDirectoryHandle("..")),
    await errorName(() => folder.getFileHandle("a/b", { create: true })),
  ];
});

export const positionedWrites = inFolder(async (folder) => {
  const chunks = ["hello world", { type: "write", position: 0, data: "J" }, { type: "truncate", size: 5 }];
  const handle = await write(folder, "a.txt", ...chunks);
  const abandoned = await handle.createWritable();
  await abandoned.write("never seen");
  await abandoned.abort();
  return (await handle.getFile()).text();
});

export const upload = inFolder(async (folder, { request }) => {
  const handle = await folder.getFileHandle("upload.bin", { create: true });
  await request.body.pipeTo(await handle.createWritable());
  const file = await handle.getFile();
  return [file.size, await sha256(await new Response(file.stream()).arrayBuffer())];
});

import { existing, readRange } from "./file.ts";
import { assertUnlocked, type Volume, writableDriver } from "./volume.ts";

export interface WritableOptions extends FileSystemCreateWritableOptions {
  /** `exclusive` refuses to share the file with another of this instance's writables. */
  mode?: "exclusive" | "siloed";
}

function toOffset(value: unknown, what: string): number {
  if (value === undefined) throw new DOMException(`The command needs a ${what}.`, "SyntaxError");
  const offset = Math.trunc(Number(value ?? -1));
  if (!(offset >= 0 && Number.isSafeInteger(offset))) throw new TypeError(`A ${what} is a number of bytes, 0 or more.`);
  return offset;
}

export async function createWritable(
  volume: Volume,
  key: string,
  options?: WritableOptions,
): Promise<FileSystemWritableFileStream> {
  const driver = writableDriver(volume);
  const { size, version } = await existing(driver, key);
  const draft = await driver.draft(key);
  const lock = { key, used: Date.now(), exclusive: options?.mode === "exclusive" };
  let position = 0;
  let closed = false;

  async function append(bytes: Uint8Array): Promise<void> {
    lock.used = Date.now();
    await draft.write(bytes, position);
    position += bytes.length;
  }

  function appendAll(stream: ReadableStream<Uint8Array>): Promise<void> {
    return stream.pipeTo(new WritableStream({ write: append }));
  }

  async function apply(chunk: FileSystemWriteChunkType): Promise<void> {
    const isData = typeof chunk !== "object" || !chunk || "byteLength" in chunk || "stream" in chunk;
    const command: WriteParams = isData ? { type: "write", data: chunk } : chunk;
    const { type, data } = command;
    if (type === "truncate") {
      const length = toOffset(command.size, "size");
      position = Math.min(position, length);
      return draft.truncate(length);
    }
    if (type === "seek" || command.position != null) position = toOffset(command.position, "position");
    if (type === "seek") return;
    if (type !== "write" || data === null) throw new TypeError("Write a string, bytes, a Blob or a command.");
    if (data === undefined) throw new DOMException("The command needs data.", "SyntaxError");
    if (typeof data !== "object") return append(new TextEncoder().encode(data));
    if (ArrayBuffer.isView(data)) return append(new Uint8Array(data.buffer, data.byteOffset, data.byteLength));
    return "byteLength" in data ? append(new Uint8Array(data)) : appendAll(data.stream());
  }

  function abort(): Promise<void> {
    volume.writers.delete(lock);
    return draft.abort();
  }

  async function fail(error: unknown): Promise<never> {
    // The first error is the one worth reporting.
    await abort().catch(() => {});
    throw error;
  }

  try {
    assertUnlocked(volume, key, !lock.exclusive);
    volume.writers.add(lock);
    if (options?.keepExistingData && size) await appendAll(await readRange(driver, key, 0, size, version));
  } catch (error) {
    await fail(error);
  }
  position = 0;

  const stream = new WritableStream<FileSystemWriteChunkType>({
    write: (chunk) => apply(chunk).catch(fail),
    async close() {
      closed = true;
      await draft.commit().catch(fail);
      volume.writers.delete(lock);
      volume.changes++;
    },
    abort,
  });

  async function write(chunk: FileSystemWriteChunkType): Promise<void> {
    // Node 20 would fail one of its own assertions instead.
    if (closed) throw new TypeError("The stream is closed.");
    const writer = stream.getWriter();
    const written = writer.write(chunk);
    writer.releaseLock();
    return written;
  }

  return Object.assign(stream, {
    write,
    seek: (to: number) => write({ type: "seek", position: to }),
    truncate: (to: number) => write({ type: "truncate", size: to }),
  });
}

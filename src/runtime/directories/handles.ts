import { listAll } from "../pages.ts";
import type { DirectoryDriver } from "./driver.ts";
import { openFile } from "./file.ts";
import { assertUnlocked, notFound, type Volume, writableDriver } from "./volume.ts";
import { createWritable, type WritableOptions } from "./writable.ts";

/** Where each handle points, out of reach of the code that holds it. */
const places = /* @__PURE__ */ new WeakMap<Handle, [Volume, string]>();

function placeOf(handle: Handle): [volume: Volume, key: string] {
  const place = places.get(handle);
  if (!place) throw new TypeError("Expected a file or directory handle.");
  return place;
}

function isFolder(key: string): boolean {
  return !key || key.endsWith("/");
}

function checked(name: string): string {
  const text = String(name ?? "");
  if (/^\.{0,2}$|[/\\\0]/.test(text))
    throw new TypeError(`${JSON.stringify(text)} is not a valid name: it is one step, not a path.`);
  return text;
}

async function exists(driver: DirectoryDriver, key: string): Promise<boolean> {
  return !key || !!(await (isFolder(key) ? driver.hasFolder(key) : driver.head(key)));
}

async function remove(driver: DirectoryDriver, key: string, recursive?: boolean): Promise<void> {
  for await (const child of isFolder(key) ? listAll(driver, key) : []) {
    if (child === key) continue;
    if (!recursive) throw new DOMException(`"${key}" is not empty.`, "InvalidModificationError");
    await remove(driver, child, true);
  }
  await driver.delete(key);
}

export class Handle {
  readonly kind: FileSystemHandleKind;
  readonly name: string;

  constructor(volume: Volume, key: string) {
    places.set(this, [volume, key]);
    this.kind = isFolder(key) ? "directory" : "file";
    this.name = /([^/]+)\/?$/.exec(key)?.[1] ?? volume.name;
  }

  async isSameEntry(other: Handle): Promise<boolean> {
    return placeOf(other).every((part, index) => part === placeOf(this)[index]);
  }
}

/** The File System standard's `FileSystemFileHandle`. */
export class FileHandle extends Handle {
  declare readonly kind: "file";

  async getFile(): Promise<File> {
    return openFile(...placeOf(this), this.name);
  }

  createWritable(options?: WritableOptions): Promise<FileSystemWritableFileStream> {
    return createWritable(...placeOf(this), options);
  }
}

/** The File System standard's `FileSystemDirectoryHandle`. */
export class DirectoryHandle extends Handle {
  declare readonly kind: "directory";

  async getFileHandle(name: string, options?: FileSystemGetFileOptions): Promise<FileHandle> {
    return new FileHandle(...(await this.#child(name, "", "/", options?.create)));
  }

  async getDirectoryHandle(name: string, options?: FileSystemGetDirectoryOptions): Promise<DirectoryHandle> {
    return new DirectoryHandle(...(await this.#child(name, "/", "", options?.create)));
  }

  async removeEntry(name: string, options?: FileSystemRemoveOptions): Promise<void> {
    const [volume, folder] = placeOf(this);
    const path = folder + checked(name);
    const driver = writableDriver(volume);
    assertUnlocked(volume, path);
    for (const key of [path, `${path}/`]) {
      if (await exists(driver, key)) return remove(driver, key, options?.recursive).finally(() => volume.changes++);
    }
    throw notFound(path);
  }

  async resolve(descendant: Handle): Promise<string[] | null> {
    const [volume, folder] = placeOf(this);
    const [otherVolume, key] = placeOf(descendant);
    return volume === otherVolume && key.startsWith(folder) ? (key.slice(folder.length).match(/[^/]+/g) ?? []) : null;
  }

  async *values(): AsyncGenerator<FileHandle | DirectoryHandle> {
    const [volume, folder] = placeOf(this);
    if (!(await exists(volume.driver(), folder))) throw notFound(folder);
    for await (const key of listAll(volume.driver(), folder)) {
      if (key !== folder) yield new (isFolder(key) ? DirectoryHandle : FileHandle)(volume, key);
    }
  }

  async *keys(): AsyncGenerator<string> {
    for await (const handle of this.values()) yield handle.name;
  }

  async *entries(): AsyncGenerator<[string, FileHandle | DirectoryHandle]> {
    for await (const handle of this.values()) yield [handle.name, handle];
  }

  [Symbol.asyncIterator](): AsyncGenerator<[string, FileHandle | DirectoryHandle]> {
    return this.entries();
  }

  async #child(name: string, suffix: string, otherSuffix: string, create?: boolean): Promise<[Volume, string]> {
    const [volume, folder] = placeOf(this);
    const path = folder + checked(name);
    const driver = create ? writableDriver(volume) : volume.driver();
    if (!(await exists(driver, path + suffix))) {
      if (await exists(driver, path + otherSuffix)) {
        throw new DOMException(`"${path}" is a ${suffix ? "file" : "directory"}.`, "TypeMismatchError");
      }
      if (!create || !(await exists(driver, folder))) throw notFound(path);
      await driver.create(path + suffix);
    }
    return [volume, path + suffix];
  }
}

import type { Page } from "../pages.ts";

export interface ObjectInfo {
  size: number;
  /** Epoch milliseconds. */
  lastModified: number;
  /** Changes whenever the content does: an ETag. */
  version: string;
}

/** A file's next content, which nobody sees before `commit`. Calls never overlap. */
export interface Draft {
  /** A gap before `position` reads as zeros. The caller may reuse `bytes` afterwards. */
  write(bytes: Uint8Array, position: number): Promise<void>;
  truncate(size: number): Promise<void>;
  commit(): Promise<void>;
  /** Also called after any other method has failed. */
  abort(): Promise<void>;
}

/**
 * Objects by key. A file's key is its path, `a/b.txt`, so the stored layout is the user's own names and nothing else.
 * A folder's key ends in a slash, and the root's is empty. An object store keeps an empty object under a folder's key.
 */
export interface DirectoryDriver {
  /** Files only. */
  head(key: string): Promise<ObjectInfo | undefined>;
  /** True for a folder that was created, or that has anything in it. Never asked of the root. */
  hasFolder(key: string): Promise<boolean>;
  /** The bytes from `start` up to `end`, which is greater. `undefined` if that version of the file is gone. */
  read(key: string, start: number, end: number, version: string): Promise<ReadableStream<Uint8Array> | undefined>;
  /**
   * A true Blob of a large file, where the platform can give one cheaply. Without it, an API that bypasses a File's
   * methods, as `new Blob([file])` does, sees an empty file.
   */
  blob?(key: string, info: ObjectInfo): Promise<Blob | undefined>;
  /** Makes an empty file or folder, and leaves an existing one as it is. */
  create(key: string): Promise<void>;
  /** Object stores build this with `multipartDraft`. */
  draft(key: string): Promise<Draft>;
  /** Removes a file or an empty folder. A missing one is not an error. */
  delete(key: string): Promise<void>;
  /** The whole keys of the folder's direct children, in any order. The folder's own key may be among them. */
  list(folder: string, cursor?: string): Promise<Page>;
  /** The backend's own client, for `raw`. With `read` access it cannot write, or reading this throws. */
  readonly native?: unknown;
  close?(): Promise<void>;
}

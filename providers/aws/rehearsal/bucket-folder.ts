import { createHash, randomUUID } from "node:crypto";
import { createWriteStream, mkdirSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pipeline } from "node:stream/promises";
import { sha256 } from "./signature.ts";

/** Bytes on disk, which belong to no key yet. */
export interface Content {
  file: string;
  size: number;
  etag: string;
}

export interface StoredObject extends Content {
  key: string;
  lastModified: number;
  type: string;
}

/** A bucket's objects. Each is a file and a small record, since a key need not be a legal file name. */
export interface BucketFolder {
  objects: ReadonlyMap<string, StoredObject>;
  pathOf(content: Content): string;
  receive(chunks: AsyncIterable<Uint8Array> | Iterable<Uint8Array>): Promise<Content>;
  discard(content: Content | undefined): void;
  put(key: string, content: Content, type: string): void;
  delete(key: string): void;
}

const RECORD = ".v1.json";

export function openBucketFolder(folder: string): BucketFolder {
  mkdirSync(folder, { recursive: true });
  const objects = new Map<string, StoredObject>();
  const names = readdirSync(folder);
  for (const name of names.filter((name) => name.endsWith(RECORD))) {
    const object: StoredObject = JSON.parse(readFileSync(join(folder, name), "utf8"));
    objects.set(object.key, object);
  }
  const used = new Set([...objects.values()].map(({ file }) => file));
  for (const name of names) if (name.endsWith(".bytes") && !used.has(name)) rmSync(join(folder, name));

  const recordOf = (key: string): string => join(folder, sha256(key) + RECORD);
  const pathOf = ({ file }: Content): string => join(folder, file);
  const discard = (content: Content | undefined): void => content && rmSync(pathOf(content), { force: true });
  return {
    objects,
    pathOf,
    discard,
    async receive(chunks) {
      const [file, hash] = [`${randomUUID()}.bytes`, createHash("md5")];
      const output = createWriteStream(join(folder, file));
      async function* hashed(): AsyncGenerator<Uint8Array> {
        for await (const chunk of chunks) {
          hash.update(chunk);
          yield chunk;
        }
      }
      await pipeline(hashed, output);
      return { file, size: output.bytesWritten, etag: `"${hash.digest("hex")}"` };
    },
    put(key, content, type) {
      const object = { ...content, key, type, lastModified: Date.now() };
      writeFileSync(`${recordOf(key)}.next`, JSON.stringify(object));
      renameSync(`${recordOf(key)}.next`, recordOf(key));
      discard(objects.get(key));
      objects.set(key, object);
    },
    delete(key) {
      rmSync(recordOf(key), { force: true });
      discard(objects.get(key));
      objects.delete(key);
    },
  };
}

import type { Draft } from "./driver.ts";

/** One object's upload, as S3 and R2 offer it. */
export interface Upload {
  /** Stores an object that fits in one part. */
  put(bytes: Uint8Array<ArrayBuffer>): Promise<void>;
  /** Numbers start at 1 and come out of order. All parts but the last are of one size, as R2 demands. `bytes` is reused afterwards. */
  part(number: number, bytes: Uint8Array<ArrayBuffer>): Promise<void>;
  complete(): Promise<void>;
  /** Called whether or not a part was sent. */
  abort(): Promise<void>;
}

/**
 * Keeps three parts in memory: the first, where formats have their headers, and the latest two. The rest are sent as
 * the writer moves on, and cannot be changed again.
 */
export function multipartDraft(upload: Upload, partSize = 8_388_608): Draft {
  const held = new Map<number, Uint8Array<ArrayBuffer>>();
  let size = 0;
  /** The parts from index 1 up to this one have been sent. */
  let unsent = 1;
  /** The buffer of a part that has been sent. Left to the collector, dozens would pile up. */
  let spare: Uint8Array<ArrayBuffer> | undefined;

  /** The part's buffer, grown by doubling so that a small file takes little memory. */
  function buffer(index: number, length: number): Uint8Array<ArrayBuffer> {
    if (index && index < unsent) {
      throw new DOMException(
        "This part of the file is already uploaded. Write large files in order.",
        "NotSupportedError",
      );
    }
    const old = held.get(index);
    if (old && old.length >= length) return old;
    const grown = spare?.fill(0) ?? new Uint8Array(index ? partSize : Math.min(partSize, 2 * length));
    spare = undefined;
    if (old) grown.set(old);
    held.set(index, grown);
    return grown;
  }

  function take(index: number): Uint8Array<ArrayBuffer> {
    const length = Math.min(partSize, size - index * partSize);
    const bytes = buffer(index, length).subarray(0, length);
    held.delete(index);
    return bytes;
  }

  async function sendBefore(index: number): Promise<void> {
    for (; unsent < index; unsent++) {
      const bytes = take(unsent);
      await upload.part(unsent + 1, bytes);
      spare = new Uint8Array(bytes.buffer);
    }
  }

  return {
    async write(bytes, position) {
      size = Math.max(size, position + bytes.length);
      for (let done = 0; done < bytes.length; ) {
        const index = Math.floor((position + done) / partSize);
        const offset = (position + done) % partSize;
        const piece = bytes.subarray(done, done + partSize - offset);
        buffer(index, offset + piece.length).set(piece, offset);
        done += piece.length;
        await sendBefore(index - 1);
      }
    },
    async truncate(length) {
      for (let index = Math.floor(length / partSize); index * partSize < size; index++) {
        buffer(index, 0).fill(0, Math.max(0, length - index * partSize));
      }
      size = length;
    },
    async commit() {
      if (size <= partSize) return upload.put(take(0));
      await upload.part(1, take(0));
      await sendBefore(size / partSize);
      await upload.complete();
    },
    abort: () => upload.abort(),
  };
}

// Runs the directory suite over a model of a bucket, to show that the contract and the multipart draft fit one.
import fc from "fast-check";
import { expect, it } from "vitest";
import type { DirectoryDriver } from "../../src/runtime/directories/driver.ts";
import { multipartDraft } from "../../src/runtime/directories/multipart-draft.ts";
import { named } from "./backend.ts";
import { directorySuite } from "./directory-suite.ts";

function upload(store: (bytes: Uint8Array) => void) {
  const parts: Uint8Array[] = [];
  return {
    put: async (bytes: Uint8Array) => store(bytes),
    async part(number: number, bytes: Uint8Array) {
      parts[number - 1] = bytes.slice();
    },
    async complete() {
      expect(new Set(Array.from(parts.slice(0, -1), (part) => part.length)).size).toBe(1);
      store(new Uint8Array(Buffer.concat(parts)));
    },
    abort: async () => {},
  };
}

function bucket(): DirectoryDriver {
  const objects = new Map();
  const put = (key: string, bytes: Uint8Array) =>
    void objects.set(key, { bytes, size: bytes.length, lastModified: Date.now(), version: crypto.randomUUID() });
  const under = (prefix: string) => [...objects.keys()].filter((key) => key.startsWith(prefix));
  return {
    head: async (key) => objects.get(key),
    hasFolder: async (key) => under(key).length > 0,
    read: async (key, start, end, version) =>
      objects.get(key)?.version === version
        ? new Blob([objects.get(key).bytes.subarray(start, end)]).stream()
        : undefined,
    create: async (key) => (objects.has(key) ? undefined : put(key, new Uint8Array())),
    draft: async (key) => multipartDraft(upload((bytes) => put(key, bytes))),
    delete: async (key) => void objects.delete(key),
    async list(prefix, cursor = "") {
      const children = new Set(
        under(prefix).map((key) => key.slice(0, key.indexOf("/", prefix.length) + 1 || undefined)),
      );
      const keys = [...children]
        .filter((key) => key > cursor)
        .sort()
        .slice(0, 1000);
      return { keys, cursor: keys[999] };
    },
  };
}

const buckets: DirectoryDriver[] = [];
directorySuite({
  driver: ({ settings: { index } }) => buckets[index],
  fresh: () => ({ index: buckets.push(bucket()) - 1 }),
});

it("uploads what a plain file would hold, or refuses", async () => {
  const step = fc.record({ at: fc.nat(18), bytes: fc.option(fc.uint8Array({ maxLength: 9, min: 1 })) });
  const property = fc.asyncProperty(fc.array(step, { maxLength: 6 }), async (steps) => {
    let stored: number[] = [];
    const draft = multipartDraft(
      upload((bytes) => (stored = [...bytes])),
      4,
    );
    const model: number[] = [];
    let longest = 0;
    for (const { at, bytes } of steps) {
      const error = await (bytes ? draft.write(bytes, at) : draft.truncate(at)).catch((reason) => reason);
      if (error) return void expect([error, longest > 12]).toMatchObject([named("NotSupportedError"), true]);
      model.length = bytes ? Math.max(model.length, at + bytes.length) : at;
      if (bytes) model.splice(at, bytes.length, ...bytes);
      longest = Math.max(longest, model.length);
    }
    await draft.commit();
    expect(stored).toEqual(Array.from(model, (byte) => byte ?? 0));
  });
  await fc.assert(property, { seed: 1, numRuns: 1000 });
});

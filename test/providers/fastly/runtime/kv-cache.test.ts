import { expect, test, vi } from "vitest";
import { kvCache } from "../../../../providers/fastly/runtime/kv-cache.ts";
import { freshStore } from "../../../drivers/backend.ts";
import { cacheSuite } from "../../../drivers/cache-suite.ts";

const stores = vi.hoisted(() => new Map<string, Map<string, Uint8Array>>());

vi.mock("fastly:backend", () => ({ Backend: { exists: () => false } }));
vi.mock("fastly:config-store", () => ({}));
vi.mock("fastly:secret-store", () => ({}));
// The suite needs its own clock and many instances, so this is a model. The rehearsal's tests use the real one.
vi.mock("fastly:kv-store", () => {
  function checked(key: string) {
    if (!/^[^#;?^|\r\n]{1,1024}$/.test(key) || /(^|\/)\.\.?(\/|$)/.test(key)) throw new TypeError(`Bad key: ${key}`);
    return key;
  }
  class KVStore {
    entries: Map<string, Uint8Array>;
    constructor(link: string) {
      this.entries = stores.get(link) as Map<string, Uint8Array>;
    }
    async get(key: string) {
      const value = this.entries.get(checked(key));
      return value ? new Response(value.slice()) : null;
    }
    async put(key: string, value: Uint8Array, { ttl = 1 }) {
      if (!Number.isInteger(ttl) || ttl < 1 || ttl >= 2 ** 32) throw new RangeError(`Bad ttl: ${ttl}`);
      this.entries.set(checked(key), value.slice());
    }
    async delete(key: string) {
      if (!this.entries.delete(checked(key))) throw new TypeError("Not found.");
    }
    async list({ prefix = "", cursor = "", limit = 100 }) {
      const keys = [...this.entries.keys()].filter((key) => key.startsWith(prefix) && key > cursor).sort();
      const list = keys.slice(0, Math.min(limit, 1000));
      return { list, cursor: list.length < keys.length ? list.at(-1) : undefined };
    }
  }
  return { KVStore };
});

const backend = {
  driver: kvCache,
  fresh() {
    const link = `kv_${stores.size}`;
    stores.set(link, new Map());
    return { link };
  },
};

cacheSuite(backend);

test("an entry over 25 MB is refused with the way out", async () => {
  const driver = (await freshStore(backend)).connect();
  await expect(driver.set("a/", new Uint8Array(25_000_001))).rejects.toThrow("25 MB in one entry");
});

test("a reader does not get the store's own client, which could write", async () => {
  const driver = (await freshStore(backend)).connect("read");
  expect(() => driver.native).toThrow("read-only");
});

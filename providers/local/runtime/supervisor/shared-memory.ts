import type { CacheDriver } from "../../../../src/runtime/caches/driver.ts";
import { NAMES } from "../../../../src/runtime/caches/layout.ts";
import { memoryCache } from "../../../../src/runtime/caches/memory-driver.ts";
import type { MemoryAnswer, MemoryRequest } from "./protocol.ts";

export type SharedMemory = (request: MemoryRequest) => Promise<MemoryAnswer>;

/** A key's first two parts name its cache, and each cache has its own bounds. */
const cacheOf = (key: string): string => `${key.split("/", 2).join("/")}/`;

/** The `memory` caches of one release's workers. */
export function sharedMemory(): SharedMemory {
  const caches = new Map<string, CacheDriver>([[NAMES, memoryCache({ settings: {} })]]);
  return async (request) => {
    const { key } = request;
    const cache = caches.get(cacheOf(key));
    switch (request.action) {
      case "get": {
        const bytes = await cache?.get(key);
        return { value: bytes && Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString("base64") };
      }
      case "set": {
        const target = cache ?? memoryCache({ settings: request.limits });
        caches.set(cacheOf(key), target);
        // A copy, since a small Buffer would keep alive the whole pool that it was cut from.
        await target.set(key, new Uint8Array(Buffer.from(request.value, "base64")));
        return {};
      }
      case "delete":
        await cache?.delete(key);
        return {};
      case "list":
        return { keys: (await cache?.list(key))?.keys };
    }
  };
}

import type { CacheDriver } from "../../../../src/runtime/caches/driver.ts";
import { memoryCache } from "../../../../src/runtime/caches/memory-driver.ts";
import type { DriverContext } from "../../../../src/runtime/host.ts";
import type { MemoryAnswer, MemoryRequest } from "../supervisor/protocol.ts";

type Ask = (request: MemoryRequest) => Promise<MemoryAnswer>;

let askSupervisor: Ask | undefined;

/** For a worker that is one of several. A lone worker keeps its own memory, which is much faster. */
export function shareMemory(ask: Ask): void {
  askSupervisor = ask;
}

export function sharedMemoryCache(context: Pick<DriverContext, "settings">): CacheDriver {
  const ask = askSupervisor;
  if (!ask) return memoryCache(context);
  const { maxEntries, maxBytes } = context.settings as Record<string, number | undefined>;
  return {
    async get(key) {
      const { value } = await ask({ action: "get", key });
      return value === undefined ? undefined : new Uint8Array(Buffer.from(value, "base64"));
    },
    async set(key, bytes) {
      const value = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString("base64");
      await ask({ action: "set", key, value, limits: { maxEntries, maxBytes } });
    },
    async delete(key) {
      await ask({ action: "delete", key });
    },
    list: async (prefix) => ({ keys: (await ask({ action: "list", key: prefix })).keys ?? [] }),
  };
}

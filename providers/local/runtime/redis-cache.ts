import { createClient, ErrorReply, RESP_TYPES } from "@redis/client";
import type { CacheDriver } from "../../../src/runtime/caches/driver.ts";
import type { DriverContext } from "../../../src/runtime/host.ts";

type Client = ReturnType<typeof createClient>;

const AS_BYTES = { typeMapping: { [RESP_TYPES.BLOB_STRING]: Buffer } };
const TIMEOUT_MS = 10_000;

function newClient(options: Parameters<typeof createClient>[0]): Client {
  const client = createClient(options);
  // An error event with no listener would end the process. The commands that it affects reject.
  client.on("error", () => {});
  return client;
}

/** Keys are stored as `<prefix>:<key>`, so several caches and apps can share one server. */
export function redisCache({ name, access, settings }: DriverContext<{ url: string; prefix?: string }>): CacheDriver {
  const { url } = settings;
  const namespace = `${settings.prefix ?? name}:`;
  let current: { client: Client; ready: Promise<unknown> } | undefined;
  let native: Client | undefined;

  // Connecting on demand makes a command fail while the server is down, where the client's own retries would queue it.
  async function sendOnce<Reply>(command: (string | Buffer)[]): Promise<Reply> {
    if (!current?.client.isOpen) {
      const client = newClient({ url, socket: { reconnectStrategy: false } });
      current = { client, ready: client.connect() };
    }
    const { client, ready } = current;
    const watchdog = setTimeout(() => client.isOpen && client.destroy(), TIMEOUT_MS);
    try {
      await ready;
      return await client.sendCommand<Reply>(command, AS_BYTES);
    } finally {
      clearTimeout(watchdog);
    }
  }

  async function send<Reply>(...command: (string | Buffer)[]): Promise<Reply> {
    const wasConnected = current?.client.isReady;
    try {
      return await sendOnce(command);
    } catch (error) {
      // The connection may have died unnoticed, and each of these commands is safe to repeat.
      if (!wasConnected || error instanceof ErrorReply) throw error;
      return sendOnce(command);
    }
  }

  return {
    get: async (key) => (await send<Buffer | null>("GET", namespace + key)) ?? undefined,
    async set(key, value, expires) {
      const lifetime = expires === undefined ? [] : ["PX", String(Math.max(1, Math.ceil(expires - Date.now())))];
      await send("SET", namespace + key, Buffer.from(value.buffer, value.byteOffset, value.length), ...lifetime);
    },
    async delete(key) {
      await send("DEL", namespace + key);
    },
    async list(prefix, cursor = "0") {
      const pattern = `${(namespace + prefix).replace(/[*?[\]\\]/g, "\\$&")}*`;
      const [next, keys] = await send<[Buffer, Buffer[]]>("SCAN", cursor, "MATCH", pattern, "COUNT", "1000");
      return {
        keys: keys.map((key) => String(key).slice(namespace.length)),
        cursor: String(next) === "0" ? undefined : String(next),
      };
    },
    get native() {
      if (access === "read") {
        throw new Error(
          `A Redis client cannot be made read-only. Give this service "write" on "${name}", or drop "raw".`,
        );
      }
      if (!native) {
        native = newClient({ url });
        native.connect().catch(() => {});
      }
      return native;
    },
    close() {
      for (const client of [current?.client, native]) if (client?.isOpen) client.destroy();
      current = native = undefined;
    },
  };
}

import type { CacheDriver } from "../../../src/runtime/caches/driver.ts";
import type { DriverContext } from "../../../src/runtime/host.ts";
import { type RestAddress, restAddress } from "./rest-address.ts";

/** A database that Waybill made has `token`, to suit the access. An existing one has its token in `url`. */
export interface UpstashSettings {
  url: string;
  token?: string;
  prefix?: string;
}

const ATTEMPTS = 3;
const TIMEOUT_MS = 30_000;
/** What fits in a request of 10 MB, as base64. */
const MAX_VALUE_BYTES = 7_400_000;
const SYNC_HEADER = "upstash-sync-token";

export function addressOf({ url, token }: UpstashSettings): RestAddress {
  return token ? { origin: url, token } : restAddress(url);
}

function toBase64(bytes: Uint8Array): string {
  let text = "";
  for (let at = 0; at < bytes.length; at += 8192) {
    text += Reflect.apply(String.fromCharCode, null, bytes.subarray(at, at + 8192));
  }
  return btoa(text);
}

function fromBase64(base64: string): Uint8Array {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let at = 0; at < bytes.length; at++) bytes[at] = text.charCodeAt(at);
  return bytes;
}

/** Commands are JSON, so a value is stored as base64, under `<prefix>:base64:<key>`. */
export function upstashCache({ name, access, settings }: DriverContext<UpstashSettings>): CacheDriver {
  const { origin, token } = addressOf(settings);
  const namespace = `${settings.prefix ?? name}:base64:`;
  // Sent back so that a replica answers only once it has this instance's writes.
  let syncToken = "";

  async function post(body: string): Promise<[status: number, text: string]> {
    const response = await fetch(origin, {
      method: "POST",
      headers: { authorization: `Bearer ${token}`, "content-type": "application/json", [SYNC_HEADER]: syncToken },
      body,
      // Fastly has no signals, and limits the wait itself.
      signal: globalThis.AbortSignal?.timeout?.(TIMEOUT_MS),
    });
    syncToken = response.headers.get(SYNC_HEADER) ?? syncToken;
    return [response.status, await response.text()];
  }

  // Each of the driver's commands is safe to repeat.
  async function send<Reply>(...command: (string | number)[]): Promise<Reply> {
    for (let attempt = 1; ; attempt++) {
      const [status, text] = await post(JSON.stringify(command)).catch((error) => [0, String(error)] as const);
      if (status === 200) return JSON.parse(text).result;
      if (access === "read" && command[0] === "SCAN" && text.includes("NOPERM")) {
        throw new DOMException(
          `Upstash's read-only token cannot list "${name}". Set it to "write" in this service's "uses".`,
          "NotAllowedError",
        );
      }
      if (attempt === ATTEMPTS || (status > 0 && status < 500)) {
        throw new Error(`The cache "${name}" got ${status || "no answer"} from Upstash: ${text.slice(0, 300)}`);
      }
      await new Promise((resolve) => setTimeout(resolve, 50 * attempt));
    }
  }

  return {
    async get(key) {
      const value = await send<string | null>("GET", namespace + key);
      return value === null ? undefined : fromBase64(value);
    },
    async set(key, value, expires) {
      if (value.length > MAX_VALUE_BYTES) {
        throw new DOMException(`An entry of "${name}" holds 7.4 MB at most. Use a directory.`, "QuotaExceededError");
      }
      const lifetime = expires === undefined ? [] : ["PX", Math.max(1, Math.ceil(expires - Date.now()))];
      await send("SET", namespace + key, toBase64(value), ...lifetime);
    },
    async delete(key) {
      await send("DEL", namespace + key);
    },
    async list(prefix, cursor = "0") {
      const pattern = `${(namespace + prefix).replace(/[*?[\]\\]/g, "\\$&")}*`;
      const [next, keys] = await send<[string, string[]]>("SCAN", cursor, "MATCH", pattern, "COUNT", 1000);
      return { keys: keys.map((key) => key.slice(namespace.length)), cursor: `${next}` === "0" ? undefined : next };
    },
  };
}

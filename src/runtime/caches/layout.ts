/*
 * Version 1 of what a cache stores. Each <part> is the first 128 bits of its SHA-256, in hex.
 *
 *   v1/<cache>/<URL up to "?">/<query>/            the URL's slot: its response with no Vary, and the Vary lists in use
 *   v1/<cache>/<URL up to "?">/<query>/<variant>/  a response with Vary, by the request's values for those headers
 *   v1/names/<cache>/                              says that a wildcard's cache exists
 *
 * A value is one line of JSON, then the body. No key is shared between URLs, and variants do not overwrite each other.
 */
import { listAll } from "../pages.ts";
import type { CacheDriver } from "./driver.ts";

export type HeaderList = [string, string][];

export interface Entry {
  /** Microseconds since the epoch at which it was put. */
  order: number;
  /** Epoch milliseconds. */
  expires: number;
  url: string;
  /** It was put under a path such as "/a", which stands for that path of this service under any host name. */
  isPath?: true;
  requestHeaders: HeaderList;
  /** The names in the response's Vary: in lower case, sorted and joined by commas. */
  vary: string;
  status: number;
  statusText: string;
  headers: HeaderList;
  hasBody: boolean;
  /** For a response that came from `fetch`. */
  fetched?: Pick<Response, "url" | "type" | "redirected">;
}

export interface Slot {
  entry?: Entry;
  /** Each Vary list in use for this URL, with a time by which all its variants will have expired. */
  varies?: [string, number][];
  /** A wildcard's cache, and when it was created. */
  cache?: { name: string; order: number };
  body?: Uint8Array<ArrayBuffer>;
}

/** The last time that a Date can hold. JSON has no Infinity. */
export const NEVER = 8.64e15;
export const NAMES = "v1/names/";
const NEWLINE = 10;
const PARALLEL_CALLS = 32;

const parsed = /* @__PURE__ */ new WeakMap<Uint8Array, Slot>();
let lastOrder = 0;

export function nextOrder(): number {
  lastOrder = Math.max(lastOrder + 1, Date.now() * 1000);
  return lastOrder;
}

async function hash(part: string): Promise<string> {
  const digest = new Uint8Array(await crypto.subtle.digest("SHA-256", new TextEncoder().encode(part)), 0, 16);
  return `${[...digest].map((byte) => byte.toString(16).padStart(2, "0")).join("")}/`;
}

/** A key, which is also the prefix of every key below it. */
export function keyOf(driver: CacheDriver, parts: string[], parent = "v1/"): string | Promise<string> {
  if (driver.inProcess) return `${parent}${parts.join("\n")}\n`;
  return Promise.all(parts.map(hash)).then((hashes) => parent + hashes.join(""));
}

export function decode(driver: CacheDriver, bytes: Uint8Array | undefined): Slot {
  if (!bytes) return {};
  let slot = parsed.get(bytes);
  if (!slot) {
    const end = bytes.indexOf(NEWLINE);
    slot = { ...JSON.parse(new TextDecoder().decode(bytes.subarray(0, end))), body: bytes.subarray(end + 1) } as Slot;
    if (driver.inProcess) parsed.set(bytes, slot);
  }
  return slot;
}

/** Stores the slot for as long as any part of it lives, and removes it if none does. */
export async function writeSlot(driver: CacheDriver, key: string, { body, ...slot }: Slot): Promise<void> {
  const lifetimes = (slot.varies ?? []).map(([, until]) => until);
  const expires = slot.cache ? NEVER : Math.max(slot.entry?.expires ?? 0, ...lifetimes);
  if (expires <= Date.now()) return driver.delete(key);
  const line = new TextEncoder().encode(`${JSON.stringify(slot)}\n`);
  const bytes = new Uint8Array(line.length + (body?.length ?? 0));
  bytes.set(line);
  if (body) bytes.set(body, line.length);
  return driver.set(key, bytes, expires < NEVER ? expires : undefined);
}

/** Visits every key under `prefix`, a few at a time. */
export async function eachKey(driver: CacheDriver, prefix: string, visit: (key: string) => unknown): Promise<void> {
  const keys: string[] = [];
  for await (const key of listAll(driver, prefix)) keys.push(key);
  while (keys.length) await Promise.all(keys.splice(0, PARALLEL_CALLS).map(visit));
}

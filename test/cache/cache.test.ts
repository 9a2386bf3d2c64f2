import { execFile } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import {
  Cache,
  CustomCacheStorage,
  generateCacheKey,
  handleCacheResponse,
  MemoryCache,
  PostMessageCache,
  toRequest,
} from "../../src/cache/index.ts";
import { packageRoot } from "../../src/package-files.ts";
import { everyByte, named } from "../drivers/backend.ts";
import { project } from "../support/project.ts";

const PAGE = "https://example.com/page";
const textsOf = (responses) => Promise.all(responses.map((response) => response.text()));
const memoryStorage = () => new CustomCacheStorage((name) => new MemoryCache(name));

/** Has only the four methods that a subclass must write. */
class Minimal extends Cache {
  inner = new MemoryCache();
  match = this.inner.match.bind(this.inner);
  put = this.inner.put.bind(this.inner);
  delete = this.inner.delete.bind(this.inner);
  keys = this.inner.keys.bind(this.inner);
}

function overChannel(storage = memoryStorage()) {
  const { port1, port2 } = new MessageChannel();
  port1.onmessage = ({ data }) => storage.handleMessage(port1, data);
  onTestFinished(() => port1.close());
  return new PostMessageCache({ name: "shared", port: port2 });
}

describe.each([
  ["MemoryCache", () => new MemoryCache()],
  ["PostMessageCache", () => overChannel()],
  ["a subclass", () => new Minimal()],
])("%s", (_name, make) => {
  it("keeps bytes, status, headers and bodiless responses", async () => {
    const cache = make();
    const headers = [1, 2].map((n) => ["set-cookie", `a=${n}`]);
    await cache.put("bytes", new Response(everyByte, { status: 404, statusText: "Gone", headers }));
    await cache.put("empty", new Response(null, { status: 204 }));
    await cache.put("error", Response.error());
    const found = await cache.match("bytes");
    expect([found.status, found.statusText, [...found.headers]]).toEqual([404, "Gone", headers]);
    expect(new Uint8Array(await found.arrayBuffer())).toEqual(everyByte);
    expect([(await cache.match("empty")).body, (await cache.match("error")).type]).toEqual([null, "error"]);
  });

  it("keeps variants, and follows the query options", async () => {
    const cache = make();
    const inLanguage = (language: string, method = "GET") => new Request(PAGE, { method, headers: { language } });
    for (const language of ["en", "fr"]) {
      await cache.put(inLanguage(language), new Response(language, { headers: { vary: "Language" } }));
    }
    await cache.put(`${PAGE}?q`, new Response("q"));
    expect(await textsOf(await cache.matchAll(inLanguage("fr")))).toEqual(["fr"]);
    expect(await textsOf(await cache.matchAll(PAGE, { ignoreVary: true }))).toEqual(["en", "fr"]);
    expect(await textsOf(await cache.matchAll(PAGE, { ignoreSearch: true }))).toEqual(["q"]);
    expect(await cache.match(inLanguage("en", "HEAD"))).toBeUndefined();
    expect(await cache.delete(inLanguage("en", "HEAD"), { ignoreMethod: true })).toBe(true);
    expect((await cache.keys()).map(({ headers }) => headers.get("language"))).toEqual(["fr", null]);
    await cache.clear();
    expect(await cache.keys()).toEqual([]);
  });

  it("expires entries", async () => {
    vi.useFakeTimers({ toFake: ["Date"] });
    onTestFinished(() => void vi.useRealTimers());
    const cache = make();
    await cache.put("a", new Response("a", { headers: { "cache-control": "max-age=60" } }));
    await cache.put("b", new Response("b", { headers: { "cache-control": "max-age=0" } }), { ttl: 120 });
    vi.setSystemTime(Date.now() + 61_000);
    expect(await textsOf(await cache.matchAll())).toEqual(["b"]);
  });

  it("refuses what the standard refuses", async () => {
    const cache = make();
    for (const attempt of [
      () => cache.put(new Request(PAGE, { method: "POST" }), new Response()),
      () => cache.put(PAGE, new Response("", { headers: { vary: "*" } })),
      () => cache.put(PAGE, "text"),
      () => cache.match(),
      () => cache.delete(),
      () => cache.add("data:text/plain,a"),
    ]) {
      await expect(attempt()).rejects.toThrow(TypeError);
    }
  });

  it("adds all or nothing, and judges a repeat by either response's Vary", async () => {
    vi.stubGlobal("fetch", async (input) => {
      const { url, headers } = new Request(input);
      return new Response(url, { status: url === PAGE ? 200 : 404, headers: { vary: headers.get("echo") ?? "" } });
    });
    onTestFinished(() => void vi.unstubAllGlobals());
    const cache = make();
    const [byA, byB] = ["a", "b"].map((echo) => new Request(PAGE, { headers: { echo, a: echo, b: "same" } }));
    await expect(cache.addAll([PAGE, `${PAGE}/missing`])).rejects.toThrow(TypeError);
    await expect(cache.addAll([byB, byA])).rejects.toMatchObject(named("InvalidStateError"));
    await expect(cache.addAll([byA, byB])).rejects.toMatchObject(named("InvalidStateError"));
    expect(await cache.keys()).toEqual([]);
    await cache.addAll([byA, new Request(PAGE, { headers: { echo: "a", a: "other" } })]);
    expect(await cache.keys()).toHaveLength(2);
  });
});

it("drops the least recently used entry, and refuses a limit that is no number", async () => {
  const cache = new MemoryCache("few", { maxEntries: 2 });
  for (const key of ["a", "b"]) await cache.put(key, new Response(key));
  await cache.match("a");
  await cache.put("c", new Response("c"));
  expect(await textsOf(await cache.matchAll())).toEqual(["a", "c"]);
  expect(() => new MemoryCache("few", { maxEntries: "many" })).toThrow(/maxEntries/);
});

it("makes each cache once, searches them in order, and empties one that is deleted", async () => {
  const kept = { a: new MemoryCache(), b: new MemoryCache() };
  const disposed: string[] = [];
  const factory = vi.fn(async (name) => Object.assign(kept[name], { dispose: () => disposed.push(name) }));
  const caches = new CustomCacheStorage(factory);
  await Promise.all(["b", "a", "b"].map(async (name) => (await caches.open(name)).put(PAGE, new Response(name))));
  expect(factory).toHaveBeenCalledTimes(2);
  await expect(caches.open("unknown")).rejects.toThrow();
  expect(await caches.keys()).toEqual(["b", "a"]);
  expect(await textsOf([await caches.match(PAGE), await caches.match(PAGE, { cacheName: "a" })])).toEqual(["b", "a"]);

  expect([await caches.delete("b"), await caches.delete("b"), await caches.has("b")]).toEqual([true, false, false]);
  await caches.dispose();
  expect([disposed, (await kept.a.keys()).length, await kept.b.keys()]).toEqual([["b", "a"], 1, []]);
});

it("reports the other thread's errors, its silence and its absence", async () => {
  const full = new CustomCacheStorage(() => Promise.reject(new DOMException("Full", "QuotaExceededError")));
  await expect(overChannel(full).keys()).rejects.toMatchObject({ name: "QuotaExceededError", message: "Full" });
  const silent = new PostMessageCache("a", { timeout: 1, port: { postMessage() {} } });
  await expect(silent.keys()).rejects.toMatchObject(named("TimeoutError"));
  await expect(new PostMessageCache("a").keys()).rejects.toThrow(/run in a worker/);
});

it("takes replies by hand, and leaves other messages alone", async () => {
  const [storage, worker] = [memoryStorage(), { postMessage: vi.fn(handleCacheResponse) }];
  for (const message of [null, "text", { type: "cache:constructor" }]) await storage.handleMessage(worker, message);
  expect(worker.postMessage).not.toHaveBeenCalled();
  const port = { postMessage: (message) => storage.handleMessage(worker, message) };
  expect(await new PostMessageCache("a", { port }).keys()).toEqual([]);
});

it("turns keys into requests and text", () => {
  const post = new Request(`${PAGE}?a#b`, { method: "POST" });
  expect([toRequest(post) === post, toRequest(new URL(PAGE)).url]).toEqual([true, PAGE]);
  expect(generateCacheKey(post)).toBe(`POST:${PAGE}?a`);
  expect(generateCacheKey(post, { ignoreMethod: true, ignoreSearch: true })).toBe(`GET:${PAGE}`);
});

const page = readFileSync(join(packageRoot, "docs/cache.md"), "utf8");
it.each([...page.matchAll(/```js\n(.*?)```/gs)].map(([, code]) => code))(
  "example %# of docs/cache.md prints what its comment says, and ends",
  async (code) => {
    const { root } = project({ "example.mjs": code });
    const { stdout } = await promisify(execFile)(process.execPath, ["example.mjs"], { cwd: root });
    expect(stdout.trim()).toBe(/; \/\/ (.*)/.exec(code)?.[1]);
  },
);

import { afterEach, expect, test, vi } from "vitest";
import { CacheStorage, createFetch, createLogger, LogLevel } from "../../src/http-cache/index.ts";
import { jsonStorage, reply, siteOf, URL_A } from "./harness.ts";

afterEach(() => void vi.unstubAllGlobals());

const agent = (text: string) => ({ headers: { "user-agent": `Mozilla/5.0 (${text}` } });
const cookies = (cookie: string) => ({ headers: { cookie } });
const cacheable = () => new Response("body", { headers: { "cache-control": "max-age=60" } });

test.each([
  [{}, { query: "?a=1&b=2" }, { query: "?b=2&a=1#x" }, { query: "?a=1%26b=2" }],
  [{ search: false }, { query: "?a=1" }, { query: "?a=2" }, { query: "/b" }],
  [{ search: { include: ["a"] } }, { query: "?a=1&t=1" }, { query: "?a=1" }, { query: "?a=2" }],
  [{ search: { checkPresence: ["a"] } }, { query: "?a=1" }, { query: "?a=2" }, {}],
  [{ cookie: { include: ["s"], checkPresence: ["p"] } }, cookies("s=1; p=1"), cookies("x=1; p=2; s=1"), cookies("s=1")],
  [{ cookie: { exclude: ["t"] } }, cookies("s=1; t=1"), cookies("s=1; t=2"), cookies("s=2; t=1")],
  [{ header: { include: ["X-T"] } }, { headers: { "x-t": "1" } }, { headers: { "x-t": "1", y: "1" } }, {}],
  [{ header: true }, agent("a"), agent("b"), { headers: { y: "1" } }],
  [{ device: true }, agent("iPhone) Mobile/15E148"), agent("Linux; Android 14) Mobile"), agent("iPad) Mobile/15E148")],
  [{ device: true }, agent("iPad) Mobile/15E148"), agent("Linux; Android 14) Safari"), agent("X11; Linux)")],
  [{ tenant: true }, { headers: { tenant: "a" } }, { headers: { tenant: "a", y: "1" } }, { headers: { tenant: "b" } }],
])("under %j, %j shares a key with %j but not with %j", async (cacheKeyRules, ...visits) => {
  const cacheKeyPartDefiners = { tenant: async ({ headers }) => headers.get("tenant") };
  const site = siteOf(reply("max-age=60"), {}, { cacheKeyPartDefiners });
  const seen = [];
  for (const { headers, query = "" } of visits)
    seen.push(await site.get(headers, { sharedCache: { cacheKeyRules } }, URL_A + query));
  expect(seen).toEqual(["MISS 1", "HIT 1", "MISS 2"]);
});

test.each([
  [{ cacheKeyRules: { header: { include: ["User-Agent"] } } }, 'Cannot include header "user-agent"'],
  [{ cacheKeyRules: { cookies: true } }, 'Unknown cache key part: "cookies"'],
  [{ maxBodyBytes: -1 }, "maxBodyBytes must be"],
])("%j is refused", async (options, message) => {
  await expect(siteOf(reply(""), options).get()).rejects.toThrow(message);
});

test("overrides add to a 2xx, and ignoreVary serves one variant to those who ask for that", async () => {
  const site = siteOf(reply("max-age=5", { vary: "x-a" }), {
    cacheControlOverride: "max-age=9, s-maxage=60",
    varyOverride: "X-B",
  });
  const { headers } = await site.fetch(URL_A);
  expect([headers.get("cache-control"), headers.get("vary")]).toEqual(["max-age=5, s-maxage=60", "x-a, X-B"]);
  expect(await site.get({ "x-b": "1" })).toBe("MISS 2");
  const careless = { sharedCache: { ignoreVary: true } };
  expect([await site.get({ "x-a": "1" }, careless), await site.get({ "x-a": "2" }, careless)]).toEqual([
    "MISS 3",
    "HIT 3",
  ]);
  expect(await site.get({ "x-a": "2" })).toBe("MISS 4");
  site.origin = reply("", {}, 500);
  expect(await site.get({}, {}, `${URL_A}/broken`)).toBe("DYNAMIC 5");
});

test("a request's cache mode and signal are obeyed, and a hit has its URL", async () => {
  const site = siteOf(reply("max-age=60"));
  const seen = [await site.get({}, { cache: "no-store" }), await site.get(), await site.get({}, { cache: "reload" })];
  expect(seen).toEqual(["BYPASS 1", "MISS 2", "EXPIRED 3"]);
  expect((await site.fetch(URL_A)).url).toBe(URL_A);
  await expect(site.fetch(URL_A, { signal: AbortSignal.abort() })).rejects.toHaveProperty("name", "AbortError");
});

test.each([undefined, (input, init) => globalThis.fetch(input, init)])(
  "it can replace the global fetch (%#)",
  async (custom) => {
    const platform = vi.fn(async () => cacheable());
    vi.stubGlobal("fetch", platform);
    vi.stubGlobal("caches", undefined);
    await expect(createFetch()(URL_A)).rejects.toThrow("Cache is required");
    vi.stubGlobal("caches", new CacheStorage(jsonStorage()));
    vi.stubGlobal("fetch", createFetch());
    vi.stubGlobal("fetch", createFetch(undefined, { fetch: custom }));
    await fetch(URL_A);
    expect((await fetch(URL_A)).headers.get("x-cache-status")).toBe("HIT");
    expect(platform).toHaveBeenCalledTimes(1);
  },
);

test("a Cache puts, matches and deletes by HTTP's rules, apart from other names", async () => {
  const storage = new CacheStorage(jsonStorage());
  const cache = await storage.open("a");
  const response = cacheable();
  await cache.put(URL_A, response);
  expect(await response.text()).toBe("body");
  expect(await (await cache.match(new URL(URL_A))).text()).toBe("body");
  expect(await (await storage.open("b")).match(URL_A)).toBeUndefined();
  expect([await cache.delete(URL_A), await cache.delete(URL_A)]).toEqual([true, false]);
  await cache.put(URL_A, new Response("mine", { headers: { "cache-control": "private, max-age=60" } }));
  expect(await cache.match(URL_A)).toBeUndefined();
  await expect(cache.put(new Request(URL_A, { method: "POST" }), cacheable())).rejects.toThrow(TypeError);
});

test("the logger has levels, a prefix and a context", async () => {
  const sink = { debug: vi.fn(), info: vi.fn() };
  const quiet = siteOf(reply("max-age=60"), {}, { logger: sink });
  await quiet.get();
  await quiet.get();
  expect(sink.debug).not.toHaveBeenCalled();
  const context = { url: URL_A, cacheKey: URL_A, method: "GET" };
  expect(sink.info).toHaveBeenLastCalledWith("Cache hit", { ...context, cacheStatus: "HIT", status: 200, duration: 0 });
  await siteOf(reply(""), {}, { logger: createLogger(sink, LogLevel.DEBUG, "App") }).get();
  expect(sink.debug).toHaveBeenCalledWith("App: Cache miss", context);
});

import { brotliCompressSync, gzipSync } from "node:zlib";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { reply, siteOf, URL_A } from "./harness.ts";

const CACHEABLE = { "cache-control": "max-age=60" };
const encode = (text: string) => new TextEncoder().encode(text);
const together = (count: number, ask) => Promise.all(Array.from({ length: count }, (_, index) => ask(index)));

function fakeTimers() {
  vi.useFakeTimers();
  onTestFinished(() => void vi.useRealTimers());
}

/** A site whose first response is a stream that the test writes. */
function streamingSite(headers = {}, options = {}) {
  const source = { cancelled: false } as { cancelled: boolean; controller: ReadableStreamDefaultController };
  const body = new ReadableStream({
    start: (controller) => void Object.assign(source, { controller }),
    cancel: () => void Object.assign(source, { cancelled: true }),
  });
  const site = siteOf(
    (_, call) => new Response(call === 1 ? body : String(call), { headers: { ...CACHEABLE, ...headers } }),
    options,
  );
  return { site, source, write: (text: string) => source.controller.enqueue(encode(text)) };
}

describe("simultaneous misses", () => {
  test("make one call", async () => {
    const site = siteOf(reply("max-age=60"));
    expect((await together(20, () => site.ask())).sort()).toEqual([...Array(19).fill("HIT 1"), "MISS 1"]);
  });

  test("make one call for each variant, and every variant is kept", async () => {
    const site = siteOf(
      (request) => new Response(request.headers.get("cookie"), { headers: { ...CACHEABLE, vary: "Cookie" } }),
    );
    const seen = await together(9, (index) => site.ask({ cookie: `u${index % 3}` }));
    expect(seen.map((text) => text.at(-1)).join("")).toBe("012012012");
    await site.settle();
    expect(await together(3, (index) => site.get({ cookie: `u${index}` }))).toEqual(["HIT u0", "HIT u1", "HIT u2"]);
    expect(site.requests).toHaveLength(3);
  });

  test("each make their own for a private response, and next time do not wait", async () => {
    const site = siteOf(reply("private"));
    expect(new Set(await together(5, () => site.ask())).size).toBe(5);
    const allArrived = Promise.withResolvers<void>();
    site.origin = async (request, call) => {
      if (call === 8) allArrived.resolve();
      await allArrived.promise;
      return reply("private")(request, call);
    };
    fakeTimers();
    expect(await together(3, () => site.ask())).toHaveLength(3);
  });

  test("do not share a failure, or wait for ever", async () => {
    const site = siteOf((request, call) =>
      call === 1 ? Promise.reject(new Error("down")) : reply("max-age=60")(request, call),
    );
    expect(await together(2, () => site.ask().catch(() => "failed"))).toEqual(["failed", "MISS 2"]);
    fakeTimers();
    const hung = siteOf((request, call) => (call === 1 ? new Promise(() => {}) : reply("max-age=60")(request, call)));
    hung.ask();
    const second = hung.ask();
    await vi.advanceTimersByTimeAsync(10_001);
    expect(await second).toBe("MISS 2");
  });
});

describe("a body", () => {
  test("streams while it is stored, even if its client leaves", async () => {
    const { site, source, write } = streamingSite();
    const reader = (await site.fetch(URL_A)).body.getReader();
    write("one ");
    const { value } = await reader.read();
    expect(value).toEqual(encode("one "));
    value.fill(0);
    await reader.cancel();
    write("two");
    source.controller.close();
    await site.settle();
    expect(await site.get()).toBe("HIT one two");
  });

  test("that never ends is given up once its client has left", async () => {
    fakeTimers();
    const { site, source } = streamingSite();
    await (await site.fetch(URL_A)).body.cancel();
    await vi.advanceTimersByTimeAsync(30_001);
    expect(source.cancelled).toBe(true);
    expect(await site.get()).toBe("MISS 2");
  });

  test("that breaks fails its client, and is not stored", async () => {
    const { site, source, write } = streamingSite();
    const response = await site.fetch(URL_A);
    write("half");
    source.controller.error(new Error("cut"));
    await expect(response.text()).rejects.toThrow("cut");
    expect(await site.get()).toBe("MISS 2");
  });

  test.each([
    ["is shorter than it says", { "content-length": "99" }, {}],
    ["is past the limit", {}, { maxBodyBytes: 4 }],
  ])("that %s is passed on and not stored", async (_, headers, options) => {
    const { site, source, write } = streamingSite(headers, options);
    for (const text of ["abc", "def", "ghi", "jkl"]) write(text);
    source.controller.close();
    expect(await site.get()).toBe("MISS abcdefghijkl");
    expect(await site.get()).toBe("MISS 2");
  });

  test("stays bytes in a store of JSON", async () => {
    const bytes = Uint8Array.from({ length: 70_000 }, (_, index) => index);
    const site = siteOf(() => new Response(bytes, { headers: CACHEABLE }));
    await site.get();
    expect(Buffer.from(await (await site.fetch(URL_A)).arrayBuffer()).equals(bytes)).toBe(true);
    expect(site.requests).toHaveLength(1);
  });

  test.each([
    ["gzip", gzipSync("text"), "HIT", "gzip"],
    ["gzip", "decoded by fetch", "HIT", null],
    ["br", "decoded by fetch", "HIT", null],
    ["br", brotliCompressSync("text"), "MISS", "br"],
  ])("marked %s keeps the mark only if it is encoded (%#)", async (coding, body, ...expected) => {
    const site = siteOf(() => new Response(body, { headers: { ...CACHEABLE, "content-encoding": coding } }));
    await site.get();
    const { headers } = await site.fetch(URL_A);
    expect([headers.get("x-cache-status"), headers.get("content-encoding")]).toEqual(expected);
  });
});

describe("a store that is down", () => {
  test("is logged and passed by, but fails a purge", async () => {
    const logger = { info() {}, warn() {}, error: vi.fn() };
    const site = siteOf(reply("max-age=60"), {}, { logger });
    for (const method of ["get", "set", "delete"]) site.storage[method] = () => Promise.reject(new Error("down"));
    expect([await site.get(), await site.get(), await site.get({}, { method: "POST" })]).toEqual([
      "MISS 1",
      "MISS 2",
      "DYNAMIC 3",
    ]);
    expect(logger.error).toHaveBeenCalledWith(
      "Put operation failed",
      expect.objectContaining({ error: new Error("down") }),
    );
    await expect(site.fetch.purge({ urls: [URL_A] })).rejects.toThrow("down");
  });

  test("is passed by when it hangs", async () => {
    fakeTimers();
    const site = siteOf(reply("max-age=60"));
    site.storage.get = () => new Promise(() => {});
    const asked = site.ask();
    await vi.advanceTimersByTimeAsync(4001);
    expect(await asked).toBe("MISS 1");
  });
});

describe("a purge", () => {
  test("by URL reaches every variant and key", async () => {
    const site = siteOf(reply("max-age=60", { vary: "x-a" }), {
      cacheKeyRules: { cookie: true, search: { exclude: ["t"] } },
    });
    const visits = [{ "x-a": "1" }, { "x-a": "2" }, { cookie: "c=1" }];
    for (const headers of visits) await site.get(headers);
    await site.fetch.purge({ urls: [`${URL_A}?t=1`] });
    for (const headers of visits) expect(await site.get(headers)).toMatch("MISS");
  });

  test("by tag spares the rest, and holds if the store forgets the tag", async () => {
    const site = siteOf(reply("max-age=60", { "cache-tag": "a, b" }));
    await site.get();
    site.origin = reply("max-age=60", { "surrogate-key": "c d" });
    await site.get({}, {}, `${URL_A}/other`);
    await site.cache.purge({ tags: ["b"] });
    await site.storage.delete("v1/default/tag:b");
    expect([await site.get(), await site.get({}, {}, `${URL_A}/other`)]).toEqual(["MISS 3", "HIT 2"]);
    await site.cache.purge({ tags: ["d"] });
    expect([await site.get(), await site.get()]).toEqual(["MISS 4", "HIT 4"]);
  });

  test.each([{ urls: [URL_A] }, { tags: ["a"] }])("of %j also stops a response that is on its way", async (targets) => {
    const { site, source } = streamingSite({ "cache-tag": "a" });
    await site.fetch(URL_A);
    await site.cache.purge(targets);
    source.controller.close();
    await site.settle();
    expect(await site.get()).toBe("MISS 2");
  });

  test("after an unsafe request leaves other origins alone", async () => {
    const site = siteOf(reply("max-age=60", { location: URL_A }));
    await site.get();
    await site.get({}, { method: "POST" }, "https://other.test/");
    expect(await site.get()).toBe("HIT 1");
  });

  test.each([undefined, { tag: "a" }, { tags: "a" }, { urls: ["/a"] }])("of %j is refused", async (targets) => {
    await expect(siteOf(reply("")).cache.purge(targets)).rejects.toThrow(TypeError);
  });
});

test("version 1 of the stored format does not change", async () => {
  const site = siteOf(reply("max-age=60", { vary: "x-a", "cache-tag": "t" }));
  vi.spyOn(crypto, "getRandomValues").mockImplementation((array) => array);
  onTestFinished(() => void vi.restoreAllMocks());
  await site.get({ "x-a": "1" });
  const lines = [...site.storage.values].map(([key, { text }]) => `${key}\n${text}\n`);
  await expect(lines.join("")).toMatchFileSnapshot("format-v1.txt");
  expect(await site.get({ "x-a": "1" })).toBe("HIT 1");
});

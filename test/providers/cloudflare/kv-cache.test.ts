import { beforeEach, describe, expect, it, vi } from "vitest";
import { kvCache } from "../../../providers/cloudflare/runtime/kv-cache.ts";
import type { Cache } from "../../../src/runtime/caches/cache.ts";
import { cacheStore } from "../../../src/runtime/caches/store.ts";
import { freshStore, named } from "../../drivers/backend.ts";
import { cacheSuite } from "../../drivers/cache-suite.ts";
import { kvModel } from "./kv-model.ts";

// The model's clock moves only when the driver pauses, so the rules hold on any machine and nobody waits.
let now = 0;
beforeEach(() => {
  const pause = vi.spyOn(globalThis, "setTimeout").mockImplementation((wake, delay) => {
    // Whole milliseconds, as a timer's are. With fractions, "a minute later" can be rounded to just short of one.
    const until = now + Math.ceil(delay);
    return setImmediate(() => {
      now = Math.max(now, until);
      wake();
    });
  });
  return () => pause.mockRestore();
});

function backendAt(locate: () => object) {
  const native = {};
  function fresh() {
    const namespace = locate();
    Object.assign(native, { store: namespace, api__: namespace });
    return {};
  }
  return { driver: kvCache, native, fresh };
}

cacheSuite(backendAt(() => kvModel(() => now).location()));

describe("under KV's own rules", () => {
  async function twoLocations() {
    const model = kvModel(() => now);
    const open = async () => {
      const cache = (await freshStore(backendAt(model.location))).bind<Cache>(cacheStore);
      await cache.match("binds the driver");
      return cache;
    };
    return { model, here: await open(), there: await open() };
  }
  const read = async (cache: Cache, key: string | Request) => (await cache.match(key))?.text();

  it("waits out the limit of one write a second, and the last write wins", async () => {
    const { model, here } = await twoLocations();
    for (const body of ["1", "2", "3"]) await here.put("key", new Response(body));
    expect(await read(here, "key")).toBe("3");
    expect(model.refusals).toEqual(["429 Too Many Requests", "429 Too Many Requests"]);
  });

  it("gives up on a key that stays busy", async () => {
    const { location } = kvModel(() => 0);
    const driver = (await freshStore(backendAt(location))).connect();
    await driver.set("a/", Uint8Array.of(1));
    await expect(driver.set("a/", Uint8Array.of(2))).rejects.toThrow("429");
  });

  it("takes lifetimes that KV would refuse as too short or too long", async () => {
    const { model, here } = await twoLocations();
    for (const ttl of [10, 59.5, 3e9]) await here.put(`${ttl}`, new Response("kept"), { ttl });
    expect([await read(here, "10"), await read(here, "3000000000"), model.refusals]).toEqual(["kept", "kept", []]);
  });

  it("loses no entry or variant to a writer whose reads are stale", async () => {
    const { here, there } = await twoLocations();
    const asking = (language: string) => new Request("https://a.test/", { headers: { "accept-language": language } });
    for (const [cache, language] of [
      [here, "de"],
      [there, "fr"],
    ] as const) {
      await cache.put(asking(language), new Response(language, { headers: { vary: "accept-language" } }));
      await cache.put(language, new Response(language));
    }
    expect(await read(here, "fr")).toBeUndefined();
    now += 60_000;
    for (const cache of [here, there]) {
      expect([await read(cache, asking("de")), await read(cache, asking("fr"))]).toEqual(["de", "fr"]);
      expect(await cache.keys()).toHaveLength(4);
    }
  });

  it("gives a reader no client that could write", async () => {
    const reader = (await freshStore(backendAt(kvModel(() => now).location))).connect("read");
    expect(() => reader.native).toThrow(expect.objectContaining(named("NotAllowedError")));
  });
});

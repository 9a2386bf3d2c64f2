import { describe, expect, it, onTestFinished, vi } from "vitest";
import type { Cache } from "../../src/runtime/caches/cache.ts";
import type { CacheDriver } from "../../src/runtime/caches/driver.ts";
import { caches } from "../../src/runtime/caches/global.ts";
import { families, opened } from "../../src/runtime/caches/registry.ts";
import { cacheStore } from "../../src/runtime/caches/store.ts";
import { listAll } from "../../src/runtime/pages.ts";
import { type Backend, everyByte, freshStore, named, noise, sameBytes } from "./backend.ts";

const url = "https://example.com/page";
const asking = (headers: Record<string, string>) => new Request(url, { headers });
const varying = (body: string, vary: string) => new Response(body, { headers: { vary } });
const text = async (found: Promise<Response | undefined>) => (await found)?.text();
const texts = async (found: Promise<Response[]>) => Promise.all((await found).map((response) => response.text()));

export function forgetCaches() {
  families.clear();
  opened.clear();
}

/** The contract of a cache driver, and the Cache API over it. `durable` drivers share data between instances. */
export function cacheSuite(backend: Backend<CacheDriver>, { durable = true } = {}) {
  const open = async (options = {}) => (await freshStore(backend)).bind<Cache>(cacheStore, { options });

  describe("the driver", () => {
    it("gets, replaces and deletes bytes", async () => {
      const driver = (await freshStore(backend)).connect();
      expect(await driver.get("a/")).toBeUndefined();
      await driver.set("a/", Uint8Array.of(1));
      await driver.set("a/", everyByte.subarray(3), Date.now() + 3_600_000);
      expect(sameBytes((await driver.get("a/")) as Uint8Array, everyByte.slice(3))).toBe(true);
      await driver.delete("a/");
      await driver.delete("a/");
      expect(await driver.get("a/")).toBeUndefined();
    });

    it("lists 1,001 keys whole, and only those with the prefix", async () => {
      const driver = (await freshStore(backend)).connect();
      const keys = ["a/", ...Array.from({ length: 1000 }, (_, index) => `a/${index}/`)];
      for (const key of [...keys, "ab/", "b/"]) await driver.set(key, Uint8Array.of(1));
      expect((await Array.fromAsync(listAll(driver, "a/"))).sort()).toEqual(keys.sort());
    });

    it("keeps two stores apart", async () => {
      await (await freshStore(backend)).connect().set("a/", Uint8Array.of(1));
      const other = (await freshStore(backend)).connect();
      expect(await other.get("a/")).toBeUndefined();
      expect(await Array.fromAsync(listAll(other, ""))).toEqual([]);
    });
  });

  describe("a cache", () => {
    it("returns status, headers and bodies byte for byte", async () => {
      const cache = await open();
      const headers = new Headers([
        ["set-cookie", "a=1; Expires=Wed, 21 Oct 2099 07:28:00 GMT"],
        ["set-cookie", "b=2"],
        ["x-name", "caf\xe9"],
      ]);
      const bodies = [everyByte, new Uint8Array(), new TextEncoder().encode("123456789012345678901"), noise(1_200_000)];
      for (const [index, body] of bodies.entries()) {
        await cache.put(
          `/${index}`,
          new Response(new Blob([body]).stream(), { status: 404, statusText: "Gone", headers }),
        );
        const found = (await cache.match(`/${index}`)) as Response;
        expect([found.status, found.statusText, [...found.headers]]).toEqual([404, "Gone", [...headers]]);
        expect(sameBytes(await found.arrayBuffer(), body)).toBe(true);
      }
      await cache.put("none", new Response(null, { status: 204 }));
      expect(await cache.match("none")).toMatchObject({ status: 204, body: null });
    });

    it("keeps awkward keys distinct", async () => {
      const cache = await open();
      const long = "k".repeat(3000);
      const keys = [
        "hello",
        "user:1",
        "a#1",
        "a#2",
        "a?1",
        "a?2",
        "a;^|*",
        "a b",
        "a%20b",
        "é",
        `${long}1`,
        `${long}2`,
      ];
      for (const key of keys) await cache.put(key, new Response(key));
      for (const key of keys) expect(await text(cache.match(key))).toBe(key);
      expect(await Promise.all((await cache.keys()).map((request) => text(cache.match(request))))).toEqual(keys);
    });

    it("lists in the order of insertion, a replaced entry last", async () => {
      const cache = await open();
      for (const key of ["c", "a", "b", "a"]) await cache.put(`${url}/${key}`, new Response(key));
      expect((await cache.keys()).map((request) => request.url.at(-1))).toEqual(["c", "b", "a"]);
      expect(await cache.delete(`${url}/b`)).toBe(true);
      expect(await cache.delete(`${url}/b`)).toBe(false);
      expect(await texts(cache.matchAll())).toEqual(["c", "a"]);
    });

    it("honours ignoreSearch and ignoreMethod, and ignores the fragment", async () => {
      const cache = await open();
      for (const rest of ["?b", "", "?a#part", "s"]) await cache.put(url + rest, new Response(rest));
      expect(await text(cache.match(`${url}?a#other`))).toBe("?a#part");
      expect(await cache.match(`${url}?c`)).toBeUndefined();
      expect(await texts(cache.matchAll(`${url}?c`, { ignoreSearch: true }))).toEqual(["?b", "", "?a#part"]);
      const head = new Request(`${url}?b`, { method: "HEAD" });
      expect(await cache.match(head)).toBeUndefined();
      expect(await text(cache.match(head, { ignoreMethod: true }))).toBe("?b");
      await cache.delete(url, { ignoreSearch: true });
      expect(await texts(cache.matchAll())).toEqual(["s"]);
    });

    it("keeps a variant for each cookie and for none, even when they are put at once", async () => {
      const cache = await open();
      const requests = [asking({ cookie: "a" }), asking({ cookie: "b" }), asking({ cookie: "" }), asking({})];
      await Promise.all(requests.map((request, index) => cache.put(request, varying(`${index}`, "Cookie"))));
      expect(await Promise.all(requests.map((request) => text(cache.match(request))))).toEqual(["0", "1", "2", "3"]);
      expect(await cache.match(asking({ cookie: "c" }))).toBeUndefined();
      await cache.delete(asking({ cookie: "b" }));
      expect(await texts(cache.matchAll(url, { ignoreVary: true }))).toEqual(["0", "2", "3"]);
      await cache.delete(url, { ignoreVary: true });
      expect(await cache.keys()).toEqual([]);
    });

    it("replaces just the entries that the new request matches when Vary changes", async () => {
      const cache = await open();
      await cache.put(url, new Response("any"));
      await cache.put(asking({ a: "1" }), varying("a1", "a"));
      await cache.put(asking({ a: "2" }), varying("a2", "a"));
      await cache.put(asking({ a: "2", b: "1" }), varying("b1", "b"));
      await cache.put(asking({ a: "3" }), new Response("plain"));
      expect(await texts(cache.matchAll())).toEqual(["a1", "b1", "plain"]);
      expect(await texts(cache.matchAll(asking({ a: "1" })))).toEqual(["a1", "plain"]);
    });

    it("expires at s-maxage, else max-age, else ttl, even before the backend does", async () => {
      const cache = await open({ ttl: 300 });
      const lasting = (value: string) => new Response(value, { headers: { "cache-control": value } });
      vi.useFakeTimers({ toFake: ["Date"] });
      onTestFinished(() => void vi.useRealTimers());
      await cache.put("zero", lasting("max-age=0"));
      await cache.put("shared", lasting("max-age=900, s-maxage=10"));
      await cache.put("own", lasting("public, max-age=200"));
      await cache.put("default", new Response(""));
      await cache.put("chosen", lasting("max-age=1"), { ttl: 400 });
      const left = [];
      for (const seconds of [9, 1, 190, 100, 100]) {
        vi.setSystemTime(Date.now() + seconds * 1000);
        left.push((await cache.keys()).map((request) => request.url.split("/").pop()).join());
      }
      expect(left).toEqual(["shared,own,default,chosen", "own,default,chosen", "default,chosen", "chosen", ""]);
      expect(await cache.match("shared")).toBeUndefined();
    });

    it("keeps a wildcard's caches apart", async () => {
      forgetCaches();
      (await freshStore(backend, "api-*")).bind(cacheStore);
      for (const name of ["api-2", "api-1"]) await (await caches.open(name)).put("key", new Response(name));
      expect(await text(caches.match("key", { cacheName: "api-1" }))).toBe("api-1");
      expect(await text(caches.match("key"))).toBe("api-2");
      expect(await caches.delete("api-2")).toBe(true);
      expect(await caches.keys()).toEqual(["api-1"]);
      expect(await (await caches.open("api-2")).keys()).toEqual([]);
      expect(await text(caches.match("key"))).toBe("api-1");
    });
  });

  if (!durable) return;

  describe("another instance", () => {
    it("finds a wildcard's caches, oldest first", async () => {
      forgetCaches();
      const store = await freshStore(backend, "api-*");
      store.bind(cacheStore);
      for (const name of ["api-2", "api-3", "api-1"]) await (await caches.open(name)).put("key", new Response(name));
      forgetCaches();
      store.bind(cacheStore);
      expect(await caches.keys()).toEqual(["api-2", "api-3", "api-1"]);
      expect([await caches.has("api-1"), await caches.has("api-4")]).toEqual([true, false]);
    });

    it("with read access sees every write and makes none", async () => {
      const store = await freshStore(backend);
      const reader = store.bind<Cache>(cacheStore, { access: "read" });
      expect(await reader.match("key")).toBeUndefined();
      await store.bind<Cache>(cacheStore).put("key", new Response("kept"));
      await expect(reader.put("key", new Response("x"))).rejects.toMatchObject(named("NotAllowedError"));
      await expect(reader.delete("key")).rejects.toMatchObject(named("NotAllowedError"));
      expect(await text(reader.match("key"))).toBe("kept");
    });
  });
}

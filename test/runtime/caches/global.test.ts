import { createServer } from "node:http";
import fc from "fast-check";
import { beforeEach, expect, it, onTestFinished, vi } from "vitest";
import { coreOf } from "../../../src/http-cache/cache.ts";
import { caches } from "../../../src/runtime/caches/global.ts";
import { memoryCache } from "../../../src/runtime/caches/memory-driver.ts";
import { cacheStore } from "../../../src/runtime/caches/store.ts";
import { configureUndeclaredCaches } from "../../../src/runtime/caches/undeclared.ts";
import { setHost } from "../../../src/runtime/current-host.ts";
import { named } from "../../drivers/backend.ts";
import { forgetCaches } from "../../drivers/cache-suite.ts";

beforeEach(() => {
  forgetCaches();
  configureUndeclaredCaches({ withheld: ["sessions", "api-*"], driver: memoryCache });
});

it("opens caches before the platform has given a Host", async () => {
  const driver = vi.fn(memoryCache);
  const bound = cacheStore({ name: "pages", access: "write", driver });
  expect(await caches.open("pages")).toBe(bound.value());
  await (await caches.open("undeclared")).put("a", new Response("a"));
  expect(driver).not.toHaveBeenCalled();
});

it("withholds the caches that the service does not use, the closest key deciding", async () => {
  setHost({ variables: {}, bindings: {} });
  cacheStore({ name: "api-public-*", access: "read", driver: memoryCache });
  for (const name of ["sessions", "api-1", "api-"]) {
    await expect(caches.open(name)).rejects.toThrow(`does not use the cache "${name}"`);
    await expect(caches.delete(name)).rejects.toThrow("does not use");
    await expect(caches.match("a", { cacheName: name })).rejects.toThrow("does not use");
  }
  for (const name of ["api-public-1", "sessions-2", ""]) await caches.open(name);
  expect(await caches.keys()).toEqual(["api-public-1", "sessions-2", ""]);
  await expect(caches.delete("api-public-1")).rejects.toMatchObject(named("NotAllowedError"));
});

it("creates, finds and deletes caches", async () => {
  expect([await caches.has("a"), await caches.delete("a")]).toEqual([false, false]);
  expect(await caches.match("key", { cacheName: "a" })).toBeUndefined();
  expect(await caches.keys()).toEqual([]);
  await (await caches.open("a")).put("key", new Response(""));
  expect([await caches.has("a"), await caches.delete("a"), await caches.has("a")]).toEqual([true, true, false]);
  expect(await (await caches.open("a")).keys()).toEqual([]);
});

it("refuses what the standard refuses", async () => {
  const cache = await caches.open("a");
  const used = new Response("x");
  await used.text();
  for (const [request, response] of [
    [new Request("https://example.com", { method: "POST" }), new Response("")],
    ["file:///etc/hosts", new Response("")],
    ["a", new Response("", { status: 206 })],
    ["a", new Response("", { headers: { vary: "Accept, *" } })],
    ["a", used],
    ["a", "text"],
    [undefined, new Response("")],
  ]) {
    await expect(cache.put(request, response)).rejects.toThrow(TypeError);
  }
  await expect(cache.put("a", new Response(""), { ttl: Number.NaN })).rejects.toThrow(TypeError);
  expect(await cache.keys()).toEqual([]);
});

it("adds all of a list in its order, or none", async () => {
  const server = createServer(({ url }, response) => {
    setTimeout(() => response.writeHead(url === "/missing" ? 404 : 200).end(url), url === "/slow" ? 40 : 0);
  });
  await new Promise<void>((resolve) => server.listen(0, "127.0.0.1", resolve));
  onTestFinished(() => void server.close());
  const [slow, quick, missing] = ["slow", "quick", "missing"].map(
    (path) => `http://127.0.0.1:${server.address().port}/${path}`,
  );
  const cache = await caches.open("a");
  await expect(cache.addAll([quick, missing])).rejects.toThrow(TypeError);
  for (const twice of [
    [quick, `${quick}#again`],
    [missing, missing],
  ]) {
    await expect(cache.addAll(twice)).rejects.toMatchObject(named("InvalidStateError"));
  }
  expect(await cache.keys()).toEqual([]);
  await cache.addAll([slow, quick]);
  expect((await cache.matchAll()).map(({ url }) => url)).toEqual([slow, quick]);
});

it("keeps what is put through a deleted cache out of the backend", async () => {
  setHost({ variables: {}, bindings: {} });
  cacheStore({
    name: "shared-*",
    access: "write",
    driver: (context) => ({ ...memoryCache(context), inProcess: false }),
  });
  const deleted = await caches.open("shared-1");
  await caches.delete("shared-1");
  await deleted.put("key", new Response("late"));
  expect(await caches.keys()).toEqual([]);
  expect(await (await caches.open("shared-1")).match("key")).toBeUndefined();
  expect(await (await deleted.match("key"))?.text()).toBe("late");
});

it("is not changed by what a caller does to a hit", async () => {
  const cache = await caches.open("a");
  await cache.put("key", new Response("abc"));
  const hit = (await cache.match("key")) as Response;
  hit.headers.set("x-changed", "yes");
  (await hit.body?.getReader().read())?.value?.fill(0);
  const again = (await cache.match("key")) as Response;
  expect([await again.text(), again.headers.has("x-changed")]).toEqual(["abc", false]);
});

it("agrees with the standard's list of entries after any puts and deletes", async () => {
  const value = fc.constantFrom("1", "2");
  const step = fc.record({
    put: fc.boolean(),
    query: fc.constantFrom("", "?q"),
    headers: fc.record({ a: value, b: value }, { requiredKeys: [] }),
    vary: fc.subarray(["a", "b"]),
    options: fc.record({ ignoreSearch: fc.boolean(), ignoreVary: fc.boolean() }),
  });
  const property = fc.asyncProperty(fc.array(step, { minLength: 8, maxLength: 20 }), async (steps) => {
    await caches.delete("a");
    const cache = await caches.open("a");
    let model = [];
    for (const [id, { put, query, headers, vary, options }] of steps.entries()) {
      const request = new Request(`https://example.com/${query}`, { headers });
      const matching = ({ ignoreSearch, ignoreVary }: CacheQueryOptions) =>
        model.filter(
          (old) =>
            (ignoreSearch || old.query === query) &&
            (ignoreVary || old.vary.every((name) => old.headers[name] === headers[name])),
        );
      const found = await Promise.all((await cache.matchAll(request, options)).map((response) => response.json()));
      expect(found).toEqual(matching(options).map((old) => old.id));
      const removed = matching(put ? {} : options);
      model = model.filter((old) => !removed.includes(old));
      if (put) model.push({ id, query, headers, vary });
      if (put) await cache.put(request, Response.json(id, { headers: { vary: vary.join() } }));
      else expect(await cache.delete(request, options)).toBe(removed.length > 0);
    }
  });
  await fc.assert(property, { seed: 1, numRuns: 150 });
});

it("gives a new object for each open, which the HTTP cache knows for the same cache", async () => {
  const [first, second, other] = [await caches.open("a"), await caches.open("a"), await caches.open("b")];
  expect(first).not.toBe(second);
  await first.put("key", new Response("shared"));
  expect(await (await second.match("key"))?.text()).toBe("shared");
  expect(coreOf(first)).toBe(coreOf(second));
  expect(coreOf(first)).not.toBe(coreOf(other));
});

it("needs a key even when there is no cache to ask", async () => {
  await expect(caches.match()).rejects.toThrow(TypeError);
});

it("keeps a fetched response's URL in the clones of a hit", async () => {
  const cache = await caches.open("a");
  await cache.put("key", await fetch("data:,text"));
  const clone = (await cache.match("key"))?.clone().clone();
  expect([clone?.url, clone?.type, await clone?.text()]).toEqual(["data:,text", "basic", "text"]);
});

import { afterEach, expect, it, vi } from "vitest";
import { Cache } from "../../../src/runtime/caches/cache.ts";
import { caches } from "../../../src/runtime/caches/global.ts";
import { cacheStore } from "../../../src/runtime/caches/store.ts";
import { setHost } from "../../../src/runtime/current-host.ts";

afterEach(() => void vi.useRealTimers());

function recordingDriver() {
  const values = new Map();
  const driver = {
    get: vi.fn((key) => values.get(key)?.value),
    set: vi.fn((key, value, expires) => void values.set(key, { value, expires })),
    delete: vi.fn((key) => void values.delete(key)),
    list: vi.fn((prefix) => ({ keys: [...values.keys()].filter((key) => key.startsWith(prefix)) })),
  };
  return { values, driver };
}

const speaking = (language: string) =>
  new Request("https://example.com/a?b", { headers: { "accept-language": language } });
const varying = () => new Response("hi", { headers: { vary: "Accept-Language", "cache-control": "max-age=60" } });

// Deployed stores hold this layout. A change needs a new version, and never an update of the snapshot.
it("stores version 1", async () => {
  vi.useFakeTimers({ toFake: ["Date"], now: 1_000_000 });
  const { values, driver } = recordingDriver();
  setHost({ variables: {}, bindings: {} });
  cacheStore({ name: "api-*", access: "write", driver: () => driver });
  const cache = await caches.open("api-1");
  await cache.put("hello", new Response("two\nlines"));
  await cache.put(speaking("fr"), varying());
  const stored = [...values].map(([key, { value, expires }]) => `${key} ${expires}\n${Buffer.from(value)}\n`);
  await expect(stored.join("\n")).toMatchFileSnapshot("layout-v1.txt");
});

it("matches in two reads however many entries and variants there are, and writes no key twice", async () => {
  vi.useFakeTimers({ toFake: ["Date"] });
  const { driver } = recordingDriver();
  const cache = new Cache("pages", { driver: () => driver });
  for (let index = 0; index < 50; index++) {
    vi.setSystemTime(Date.now() + 100);
    await cache.put(`/${index}`, new Response(""));
    await cache.put(speaking(`l${index}`), varying());
  }
  const written = driver.set.mock.calls.map(([key]) => key);
  expect(new Set(written).size).toBe(written.length);
  expect(written.filter((key) => !/^[a-z0-9/]{1,200}$/.test(key))).toEqual([]);

  const cost = async (...query: Parameters<Cache["match"]>) => {
    vi.clearAllMocks();
    return [!!(await cache.match(...query)), driver.get.mock.calls.length, driver.list.mock.calls.length];
  };
  expect(await cost("/7")).toEqual([true, 1, 0]);
  expect(await cost("/missing")).toEqual([false, 1, 0]);
  expect(await cost(speaking("l7"))).toEqual([true, 2, 0]);
  expect(await cost("/7?x", { ignoreSearch: true })).toEqual([true, 1, 1]);
});

it("stores a visitor's credentials only where Vary names them", async () => {
  const { driver } = recordingDriver();
  const cache = new Cache("pages", { driver: () => driver });
  const headers = { cookie: "c", authorization: "a", accept: "b" };
  await cache.put(new Request("https://example.com/", { headers }), new Response("", { headers: { vary: "cookie" } }));
  expect(Object.fromEntries((await cache.keys())[0].headers)).toEqual({ cookie: "c", accept: "b" });
});

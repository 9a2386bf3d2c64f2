import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { redisCache } from "../../providers/local/runtime/redis-cache.ts";
import { hasRedis } from "../support/needs.ts";
import { startRedis } from "../support/redis.ts";
import { freshStore } from "./backend.ts";
import { cacheSuite } from "./cache-suite.ts";
import { relay } from "./relay.ts";

describe.runIf(hasRedis())("Redis", () => {
  let server: Awaited<ReturnType<typeof startRedis>>;
  beforeAll(async () => {
    server = await startRedis();
  });
  afterAll(() => server?.stop());

  const at = (url: () => string) => ({
    driver: redisCache,
    fresh: () => ({ url: url(), prefix: `[${crypto.randomUUID()}]*` }),
  });
  const backend = at(() => server.url);

  cacheSuite(backend);

  it("stores a key under the prefix, with its lifetime", async () => {
    const store = await freshStore(backend);
    const driver = store.connect();
    await driver.set("a/", Uint8Array.of(65), Date.now() + 3_600_000);
    expect(await driver.native.get(`${store.settings.prefix}:a/`)).toBe("A");
    expect(Math.ceil((await driver.native.ttl(`${store.settings.prefix}:a/`)) / 600)).toBe(6);
    expect(() => store.connect("read").native).toThrow(/read-only/);
  });

  it("fails while the server is away, and recovers", async () => {
    const front = await relay(server.url);
    const driver = (await freshStore(at(() => front.url))).connect();
    await driver.set("a/", Uint8Array.of(1));
    front.stop();
    front.start();
    expect(await driver.get("a/")).toHaveLength(1);
    front.stop();
    await expect(driver.get("a/")).rejects.toThrow();
    await expect(driver.get("a/")).rejects.toThrow();
    front.start();
    expect(await driver.get("a/")).toHaveLength(1);
  });
});

import { afterAll, beforeAll, describe, expect, it, vi } from "vitest";
import { upstashGateway } from "../../../providers/upstash/rehearsal/gateway.ts";
import { upstashCacheWithClient } from "../../../providers/upstash/runtime/upstash-client.ts";
import { type Backend, everyByte, freshStore, named } from "../../drivers/backend.ts";
import { cacheSuite } from "../../drivers/cache-suite.ts";
import { hasRedis } from "../../support/needs.ts";
import { startRedis } from "../../support/redis.ts";

const HOST = "calm-heron-1.upstash.io";
const [WRITE, READ] = ["AX+write/=", "An-read"];

describe.runIf(hasRedis())("Upstash", () => {
  let server: Awaited<ReturnType<typeof startRedis>>;
  const gateway = upstashGateway((host, token) => {
    if (host !== HOST || ![WRITE, READ].includes(token)) return undefined;
    return { url: token === READ ? server.readUrl : server.url, readOnly: token === READ };
  });
  const network = vi.fn(async (input, init) => gateway.fetch(new Request(input, init)));
  beforeAll(async () => {
    server = await startRedis();
    const plain = fetch;
    vi.stubGlobal("fetch", (input, init) => (/^https:/.test(input) ? network(input, init) : plain(input, init)));
  });
  afterAll(() => gateway.close().finally(server?.stop));

  const at = (settings: object): Backend<ReturnType<typeof upstashCacheWithClient>> => ({
    driver: upstashCacheWithClient,
    fresh: () => ({ url: `https://${HOST}`, prefix: `[${crypto.randomUUID()}]*`, ...settings }),
  });
  const connect = async (settings: object, access?: "read") => (await freshStore(at(settings))).connect(access);

  cacheSuite(at({ token: WRITE }));

  it("stores base64 under the prefix, with its lifetime, and gives Upstash's client without telemetry", async () => {
    const driver = await connect({ token: WRITE, prefix: "shop" });
    await driver.set("a/", Uint8Array.of(65), Date.now() + 3_600_000);
    const redis = driver.native;
    expect(await redis.get("shop:base64:a/")).toBe("QQ==");
    expect(Math.ceil((await redis.ttl("shop:base64:a/")) / 600)).toBe(6);
    expect(await redis.multi().set("n", 1).incr("n").exec()).toEqual(["OK", 2]);
    expect(await redis.pipeline().hset("h", { a: "é" }).hgetall("h").exec()).toEqual([1, { a: "é" }]);
    expect(JSON.stringify(network.mock.lastCall)).not.toMatch(/telemetry/i);
  });

  it("has Upstash refuse the read-only token's writes, and explains that it cannot list", async () => {
    await (await connect({ token: WRITE, prefix: "shared" })).set("a/", everyByte);
    const reader = await connect({ token: READ, prefix: "shared" }, "read");
    expect(await reader.get("a/")).toEqual(everyByte);
    await expect(reader.delete("a/")).rejects.toThrow(/NOPERM/);
    await expect(reader.native.set("a", 1)).rejects.toThrow(/NOPERM/);
    await expect(reader.list("")).rejects.toMatchObject(named("NotAllowedError"));
  });

  it.each([
    `https://${HOST}?_token=${WRITE}`,
    `https://:${encodeURIComponent(WRITE)}@${HOST}/`,
    `rediss://default:${encodeURIComponent(WRITE)}@${HOST}:6379`,
  ])("reaches an existing database at %s, and withholds its client from a reader", async (url) => {
    const store = await freshStore(at({ url }));
    await store.connect().set("a/", everyByte);
    expect(await store.connect("read").get("a/")).toEqual(everyByte);
    expect(() => store.connect("read").native).toThrow(/may be able to write/);
  });

  it("tries three times when Upstash fails or is silent, and once with a wrong token", async () => {
    const driver = await connect({ token: WRITE });
    network.mockRejectedValueOnce(new TypeError("fetch failed"));
    network.mockResolvedValueOnce(new Response("busy", { status: 503 }));
    expect(await driver.get("a/")).toBeUndefined();
    for (const _ of [1, 2, 3]) network.mockRejectedValueOnce(new TypeError("fetch failed"));
    await expect(driver.get("a/")).rejects.toThrow(/no answer/);
    network.mockClear();
    await expect((await connect({ token: "wrong" })).get("a/")).rejects.toThrow(/401.*WRONGPASS/);
    expect(network).toHaveBeenCalledOnce();
  });

  it("asks replicas for its own writes", async () => {
    const driver = await connect({ token: WRITE });
    network.mockResolvedValueOnce(Response.json({ result: "OK" }, { headers: { "upstash-sync-token": "7" } }));
    await driver.set("a/", everyByte);
    await driver.get("a/");
    expect(network.mock.lastCall?.[1].headers["upstash-sync-token"]).toBe("7");
  });

  it("stores what fits in a request, and refuses more", async () => {
    const driver = await connect({ token: WRITE });
    await driver.set("a/", new Uint8Array(7_400_000));
    await expect(driver.set("a/", new Uint8Array(7_400_001))).rejects.toMatchObject(named("QuotaExceededError"));
    expect((await driver.get("a/"))?.length).toBe(7_400_000);
  });
});

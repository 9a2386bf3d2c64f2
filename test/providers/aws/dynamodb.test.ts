import { afterEach, beforeEach, expect, it, vi } from "vitest";
import { dynamoCache } from "../../../providers/aws/runtime/dynamodb-cache.ts";
import { noise, sameBytes } from "../../drivers/backend.ts";
import { cacheSuite } from "../../drivers/cache-suite.ts";
import { boundStores } from "./bound-stores.ts";

const { writers, readers, route, restart } = await boundStores("caches", 22);
const connect = (settings, access: "read" | "write" = "write") =>
  dynamoCache({ name: "pages", access, settings, host: { variables: {}, bindings: {} } });
const itemsIn = async (driver) => (await driver.native.send("Scan", { Select: "COUNT" })).Count;
const large = (fill: number) => new Uint8Array(900_000).fill(fill);

let used = 1;
const fresh = () => writers[used++];
beforeEach(() => void route());
afterEach(() => vi.unstubAllGlobals());

cacheSuite({ driver: dynamoCache, fresh });

it("splits a value past the item limit, and leaves no part behind", async () => {
  const driver = connect(fresh());
  const key = `${"a".repeat(199)}/`;
  for (const size of [399 * 1024, 399 * 1024 + 1, 900_000]) {
    await driver.set(key, noise(size), Date.now() + 3_600_000);
    expect(sameBytes((await driver.get(key)) as Uint8Array, noise(size))).toBe(true);
  }
  expect([(await driver.list("")).keys, await itemsIn(driver)]).toEqual([[key], 4]);
  await driver.delete(key);
  expect(await itemsIn(driver)).toBe(0);
});

it("gives the new value whole when the old one is replaced during a read", async () => {
  const driver = connect(fresh());
  await driver.set("a/", large(1));
  const routed = fetch;
  let replaced = false;
  vi.stubGlobal("fetch", async (url, init) => {
    const readsLastPart = init.body.includes("ConsistentRead") && init.body.includes('/2"');
    if (readsLastPart && !replaced) replaced = await driver.set("a/", large(2)).then(() => true);
    return routed(url, init);
  });
  expect(sameBytes((await driver.get("a/")) as Uint8Array, large(2))).toBe(true);
});

it("keeps a value whose write was repeated after a lost answer", async () => {
  const driver = connect(fresh());
  const routed = fetch;
  const failures = [new TypeError("fetch failed")];
  vi.stubGlobal("fetch", async (url, init) => {
    const response = await routed(url, init);
    if (url.includes("amazonaws") && init.body.includes("partsId") && failures.length > 0) throw failures.pop();
    return response;
  });
  await driver.set("a/", large(3));
  expect([failures, sameBytes((await driver.get("a/")) as Uint8Array, large(3))]).toEqual([[], true]);
});

it("hides an expired item that the table still holds", async () => {
  const driver = connect(fresh());
  await driver.set("a/", Uint8Array.of(1), Date.now() - 2000);
  expect([await driver.get("a/"), await itemsIn(driver)]).toEqual([undefined, 1]);
});

it("keeps items between runs, and lets a reader's key only read them", async () => {
  await connect(writers[0]).set("a/", Uint8Array.of(7));
  await restart();
  const reader = connect(readers[0], "write");
  expect(await reader.get("a/")).toEqual(Uint8Array.of(7));
  await expect(reader.set("a/", Uint8Array.of(8))).rejects.toThrow("not authorized to perform dynamodb:PutItem");
  await expect(reader.delete("a/")).rejects.toThrow("not authorized to perform dynamodb:DeleteItem");
  await expect(connect({ ...readers[0], table: writers[1].table }).get("a/")).rejects.toThrow("dynamodb:GetItem");
});

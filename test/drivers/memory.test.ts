import { expect, it } from "vitest";
import { memoryCache } from "../../src/runtime/caches/memory-driver.ts";
import { cacheSuite } from "./cache-suite.ts";

cacheSuite({ driver: memoryCache, fresh: () => ({}) }, { durable: false });

it.each([{ maxEntries: 3 }, { maxBytes: 35 }])("drops the least recently used value past %o", (settings) => {
  const driver = memoryCache({ settings });
  for (const key of ["a", "b", "c", "c"]) driver.set(key, new Uint8Array(9));
  driver.get("a");
  driver.set("d", new Uint8Array(9));
  expect(driver.list("")).toEqual({ keys: ["c", "a", "d"] });
});

it("does not empty itself for a value that can never fit", () => {
  const driver = memoryCache({ settings: { maxBytes: 35 } });
  driver.set("a", new Uint8Array(9));
  driver.set("b", new Uint8Array(99));
  expect(driver.list("")).toEqual({ keys: ["a"] });
});

import fc from "fast-check";
import { expect, test } from "vitest";
import { physicalName } from "../../src/plan/physical-name.ts";

const uploads = { project: "shop", stack: "local", kind: "directory", key: "uploads" };
const name = (changes, rule = { maxLength: 63 }) => physicalName({ ...uploads, ...changes }, rule);

test("names are frozen", () => {
  expect(name({})).toBe("shop-local-uploads-88b6b80caf");
  expect(name({ kind: "cache", key: "api-*" })).toBe("shop-local-api-4dd53e68c7");
  expect(name({}, { maxLength: 22, separator: "_" })).toBe("shop_local_88b6b80caf");
  expect(name({ account: "123" })).toBe("shop-local-uploads-f3cb304e13");
});

test("identities that read alike get distinct names", () => {
  const long = "x".repeat(69);
  const alike = [
    { project: "a-b", stack: "c" },
    { project: "a", stack: "b-c" },
    { key: `${long}1` },
    { key: `${long}2` },
    { key: "Uploads" },
    { kind: "cache" },
    {},
  ];
  expect(new Set(alike.map((changes) => name(changes))).size).toBe(alike.length);
});

test("every name is legal", () => {
  const parts = fc.record({ project: fc.string(), stack: fc.string(), key: fc.string({ unit: "grapheme" }) });
  const property = fc.property(parts, fc.integer({ min: 12, max: 70 }), (changes, maxLength) => {
    expect(name(changes, { maxLength })).toMatch(/^[a-z][a-z0-9]*(-[a-z0-9]+)+$/);
    expect(name(changes, { maxLength }).length).toBeLessThanOrEqual(maxLength);
  });
  fc.assert(property, { seed: 1, numRuns: 500 });
});

import { expect, test } from "vitest";
import { surveyCode } from "../../src/bundle/survey.ts";
import { scratch } from "../support/scratch.ts";
import { edgeProfile, requestFor, store } from "./service.ts";

const stores = [store("cache", "pages", "kv"), store("cache", "api-*", "kv")];

test.each([
  ['caches.open("pages"), databases.get(name)', {}, ["caches.open", "databases.get"]],
  ["globalThis.caches.open('pages')", {}, ["caches.open"]],
  ['caches.open("pages"), caches.keys(), databases.get("a"), databases.open("a")', {}, ["caches", "databases"]],
  ['addEventListener("fetch", name)', {}, ["addEventListener.fetch"]],
  ['addEventListener("fetch", name), addEventListener("install", name)', {}, ["addEventListener"]],
  ["addEventListener(name, name)", {}, ["addEventListener"]],
  ['caches.open("undeclared")', {}, ["caches"]],
  ['caches.open("api-*")', {}, ["caches"]],
  ['caches.open("pages" + name)', {}, ["caches"]],
  ['caches.open("pages"), name.scope.caches', {}, ["caches"]],
  ['caches.open("pages")', { globals: ["caches"] }, ["caches"]],
  ['caches.open("pages")', { external: ["unseen"] }, ["caches"]],
])("%s with %j bundles %j", async (code, build, expected) => {
  const root = scratch({ "app.js": `export const onFetch = (name) => [${code}];` });
  const { globals } = await surveyCode(requestFor(root, { stores, build }), edgeProfile.build, []);
  expect([...globals].sort()).toEqual(expected);
});

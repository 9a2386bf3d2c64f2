import { expect, it } from "vitest";
import { edgeProfile, run, store } from "../bundle/service.ts";

const own = `
import { MemoryCache } from "waybill/cache";
export const made = [];
export class Own extends MemoryCache {
  constructor(name, options) { super(name); made.push([name, options]); }
}`;
const custom = (key: string, rest = {}) =>
  store("cache", key, "custom", { custom: { module: "./own.js", export: "Own", options: { label: key } }, ...rest });

it("makes a Cache subclass once for each name, on first use, and guards a reader", async () => {
  const app = await run(
    {
      "own.js": own,
      "app.js": `
        import { made, Own } from "./own.js";
        export async function onFetch({ env }) {
          const before = [made.length, await caches.keys()];
          const [pages, one] = [await caches.open("pages"), await caches.open("api-1")];
          await pages.put("a", new Response("page"));
          await one.put("b", new Response("api"));
          const found = await (await caches.match("b")).text();
          await caches.delete("pages");
          const refusals = [env.fixed.put("a", new Response()), caches.delete("fixed")];
          const refused = await Promise.all(refusals.map((attempt) => attempt.catch(({ name }) => name)));
          const same = pages === env.pages && pages instanceof Own;
          return Response.json({ before, made, found, same, left: await env.pages.keys(), refused });
        }`,
    },
    {
      stores: [custom("pages", { ttl: 60 }), custom("api-*"), custom("fixed")],
      uses: { pages: "write", "api-*": "write", fixed: "read" },
    },
    edgeProfile,
  );
  expect(await app.json()).toEqual({
    before: [0, ["pages", "fixed"]],
    made: [
      ["pages", { label: "pages", ttl: 60 }],
      ["api-1", { label: "api-*" }],
      ["fixed", { label: "fixed" }],
    ],
    found: "api",
    same: true,
    left: [],
    refused: ["NotAllowedError", "NotAllowedError"],
  });
});

it("has the standard's interfaces as globals, for code that names them", async () => {
  const app = await run({
    "app.js": `export async function onFetch() {
      const [cache, folder] = [await caches.open("a"), await directories.open("server")];
      const interfaces = [FileSystemHandle, FileSystemDirectoryHandle, FileSystemFileHandle];
      return Response.json([cache instanceof Cache, ...interfaces.map((each) => folder instanceof each)]);
    }`,
  });
  expect(await app.json()).toEqual([true, true, true, false]);
});

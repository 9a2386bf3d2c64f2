import { randomBytes } from "node:crypto";
import fc from "fast-check";
import { expect, test } from "vitest";
import { parseRange } from "../../src/runtime/assets/byte-range.ts";
import { run } from "../bundle/service.ts";

const site = (files, options = {}) =>
  run(
    {
      "app.js": `export const onStart = ({ use }) => use(({ request }) => {
        if (request.url.endsWith("/moved")) return Response.redirect("http://shop.test/", 302);
        if (request.url.endsWith("/broken")) throw new Error("boom");
        return new Response("app", { headers: { "x-rule": "handler", vary: "cookie" } });
      });`,
      ...Object.fromEntries(Object.entries(files).map(([path, content]) => [`public/${path}`, content])),
    },
    { assets: "public", ...options },
  );

test("files come before middleware, with their types, for GET and HEAD only", async () => {
  const app = await site({ "a.CSS": "b{}", "favicon.ico": "", "x.constructor": "" });
  const type = async (path) => (await app.fetch(path)).headers.get("content-type");
  expect(await type("/a.CSS?v=1")).toBe("text/css; charset=utf-8");
  expect(await type("/favicon.ico")).toBe("image/x-icon");
  expect(await type("/x.constructor")).toBe("application/octet-stream");
  const [get, head] = [await app.fetch("/a.CSS"), await app.fetch("/a.CSS", { method: "HEAD" })];
  expect([get.text, head.text]).toEqual(["b{}", ""]);
  expect([...head.headers]).toEqual([...get.headers]);
  expect(await app.text("/a.CSS", { method: "POST" })).toBe("app");
});

test("index pages and odd names are found, and nothing else is", async () => {
  const names = ["a b.txt", "100%.txt", "é#?.txt", "__proto__", "a+b", `q"'.txt`, ".well-known/x"];
  const app = await site({
    "index.html": "home",
    "docs/index.html": "docs",
    ".env": "secret",
    ...Object.fromEntries(names.map((name) => [name, name])),
  });
  for (const name of names) expect(await app.text(`/${name.split("/").map(encodeURIComponent).join("/")}`)).toBe(name);
  expect([await app.text("/"), await app.text("/docs/")]).toEqual(["home", "docs"]);
  expect((await app.fetch("/docs?a=1")).headers.get("location")).toBe("/docs/?a=1");
  for (const path of ["/.env", "/%", "/docs%2Findex.html", "/..%2Fapp.js", "//docs", "/constructor"]) {
    expect(await app.text(path)).toBe("app");
  }
});

test("conditions and ranges follow RFC 9110", async () => {
  const large = randomBytes(600_000);
  const app = await site({ "n.txt": "0123456789", large });
  const etag = (await app.fetch("/n.txt")).headers.get("etag");
  const ask = (headers) => app.fetch("/n.txt", { headers });
  expect((await ask({ "if-none-match": `"other", W/${etag}` })).status).toBe(304);
  expect((await ask({ "if-none-match": `"other"` })).status).toBe(200);
  expect((await ask({ "if-match": `"other"` })).status).toBe(412);
  expect(await ask({ range: "bytes=2-4", "if-range": etag })).toMatchObject({ status: 206, text: "234" });
  expect((await ask({ range: "bytes=-3" })).headers.get("content-range")).toBe("bytes 7-9/10");
  expect((await ask({ range: "bytes=2-4", "if-range": `"old"` })).status).toBe(200);
  expect((await ask({ range: "bytes=10-" })).status).toBe(416);
  expect(large.equals((await app.fetch("/large")).body)).toBe(true);
  const part = await app.fetch("/large", { headers: { range: "bytes=5-400000" } });
  expect(large.subarray(5, 400_001).equals(part.body)).toBe(true);
});

test("a range never reaches outside the file", () => {
  const bound = fc.option(fc.nat(30), { nil: "" });
  const property = fc.property(bound, bound, fc.nat(20), (first, last, size) => {
    const range = parseRange(`bytes=${first}-${last}`, size);
    return typeof range !== "object" || (range.start >= 0 && range.start <= range.end && range.end < size);
  });
  fc.assert(property, { seed: 1, numRuns: 2000 });
});

test("header rules apply to files and to handlers' responses, later ones winning", async () => {
  const headers = {
    "/*": { "X-Rule": "all", "Cache-Control": "max-age=60", Vary: "origin" },
    "/users/:id": { "x-rule": "user" },
    "/*.txt": { "x-rule": "text" },
  };
  const app = await site({ "a.txt": "a" }, { headers });
  const rule = async (path) => (await app.fetch(path)).headers.get("x-rule");
  const paths = ["/a.txt", "/aatxt", "/%75sers/1", "/users/1/x", "/moved", "/broken"];
  expect(await Promise.all(paths.map(rule))).toEqual(["text", "all", "user", "all", "all", "all"]);
  expect((await app.fetch("/moved")).status).toBe(302);
  expect((await app.fetch("/x")).headers.get("vary")).toBe("cookie, origin");
  expect((await app.fetch("/broken")).headers.get("cache-control")).toBeNull();
});

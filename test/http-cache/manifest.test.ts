import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { edgeProfile, run } from "../bundle/service.ts";
import { HEAD, planOf, problemsOf } from "../plan/app.ts";
import { project } from "../support/project.ts";

const page = readFileSync(new URL("../../docs/http-cache.md", import.meta.url), "utf8");
const [inFront, aroundFetch] = [...page.matchAll(/```js\n(.*?)```/gs)].map(([, source]) => source);
const httpCache = { cache: "http", options: {} };
const statusOf = async (app, ...args) => (await app.fetch(...args)).headers.get("x-cache-status");

test("the docs' manifest is valid, with no warning", () => {
  expect(planOf(/```yaml\n(.*?)```/s.exec(page)[1]).warnings).toEqual([]);
});

test("the docs' service is cached, and purges itself", async () => {
  const app = await run({ "app.js": inFront }, { httpCache }, edgeProfile);
  expect(await app.text("/a")).toBe(await app.text("/a"));
  await app.fetch("/admin", { method: "POST" });
  expect([await statusOf(app, "/a"), await statusOf(app, "/a")]).toEqual(["MISS", "HIT"]);
});

test("the docs' fetch is cached", async () => {
  const app = await run({ "app.js": aroundFetch });
  expect([await statusOf(app, "/"), await statusOf(app, "/")]).toEqual(["MISS", "HIT"]);
});

test("the layer sees header rules, takes its options, and covers a handler that throws", async () => {
  const source = `let calls = 0;
    export function onFetch() { if (++calls > 1) throw new Error("broken"); return new Response("first"); }`;
  const app = await run(
    { "app.js": source },
    {
      headers: { "/*": { "Cache-Control": "s-maxage=0, stale-if-error=600" } },
      httpCache: { cache: "http", options: { staleWithSMaxage: true, cacheKeyRules: { search: false } } },
    },
  );
  await app.text("/?a");
  const { text, headers } = await app.fetch("/?b");
  expect([text, headers.get("x-cache-status")]).toEqual(["first", "STALE"]);
  expect(await app.logs()).toContain("broken");
});

test.each([
  ["true", "Cache-Control: 's-maxage=1, stale-if-error=9'", 1],
  ["true", "cdn-cache-control: 's-maxage=1, stale-while-revalidate=9'", 1],
  ["true", "Cache-Control: 'max-age=1, stale-if-error=9'", 0],
  ["true", "Cache-Control: 's-maxage=1, stale-if-error=9', CDN-Cache-Control: max-age=1", 0],
  ["false", "Cache-Control: 's-maxage=1, stale-if-error=9'", 0],
  ["{ staleWithSMaxage: true }", "Cache-Control: 's-maxage=1, stale-if-error=9'", 0],
  ["{ cacheControlOverride: stale-if-error=9 }", "Cache-Control: 's-maxage=1, stale-if-error=9'", 0],
])("httpCache: %s with %s has %i warnings", (setting, rule, count) => {
  const { warnings } = planOf(`${HEAD}    httpCache: ${setting}\n    headers: { "/a": { ${rule} } }`);
  expect(warnings).toEqual(Array(count).fill(expect.stringContaining('headers["/a"], s-maxage turns stale-')));
});

test.each([
  ["header: { include: [User-Agent] }", "cannot be part of a key"],
  ["device: { include: [phone] }", "mobile, tablet or desktop"],
])("the key rule %s is refused", (rule, message) => {
  expect(problemsOf(`${HEAD}    httpCache: { cacheKeyRules: { ${rule} } }`)).toEqual([
    expect.stringContaining(message),
  ]);
});

test("on the node adapter, a repeated hit still heeds each request's own headers", async () => {
  const app = project({
    "waybill.yaml": "name: shop\nservices:\n  api: { entry: app.js, port: 0, httpCache: true }",
    "app.js": `export const onFetch = ({ request }) =>
      new Response(request.headers.get("authorization") ?? "everyone", {
        headers: { "cache-control": "max-age=600", etag: '"a"' },
      });`,
  });
  const { url } = (await app.up()).services.api;
  const seen = [];
  for (const headers of [
    {},
    {},
    {},
    { Range: "bytes=0-4" },
    { "If-None-Match": '"a"' },
    { Authorization: "mine" },
    {},
  ]) {
    const response = await fetch(url, { headers });
    const { status } = response;
    seen.push(`${response.headers.get("x-cache-status")} ${status} ${await response.text()}`);
    if (headers.Authorization) expect(response.headers.get("content-length")).toBe("4");
  }
  const hit = "HIT 200 everyone";
  expect(seen).toEqual(["MISS 200 everyone", hit, hit, "HIT 206 every", "HIT 304 ", "BYPASS 200 mine", hit]);
});

test("on the node adapter, repeated hits keep every byte, of small and of large bodies", async () => {
  const app = project({
    "waybill.yaml": "name: shop\nservices:\n  api: { entry: app.js, port: 0, httpCache: true }",
    "app.js": `export const onFetch = ({ request }) =>
      new Response(Uint8Array.from({ length: new URL(request.url).pathname.slice(1) }, (_, index) => index), {
        headers: { "cache-control": "max-age=600" },
      });`,
  });
  const { url } = (await app.up()).services.api;
  for (const length of [0, 256, 20_000]) {
    for (const status of ["MISS", "HIT", "HIT", "HIT"]) {
      const response = await fetch(new URL(`/${length}`, url));
      expect(await response.bytes()).toEqual(Uint8Array.from({ length }, (_, index) => index));
      expect(response.headers.get("x-cache-status")).toBe(status);
    }
  }
});

import { expect, test } from "vitest";
import { requestUrl } from "../../../providers/shared/runtime/node/request-url.ts";
import { toQuery } from "../../../src/runtime/caches/entry.ts";
import { run } from "../../bundle/service.ts";

const serving = (start: string, answer: string) =>
  run({
    "app.js": `const cache = await caches.open("pages");
      export async function onStart() { ${start} }
      export async function onFetch({ request }) { ${answer} }`,
  });

const MATCH = `return await cache.match(request) ?? new Response("miss");`;

test("a visitor's request finds what was put under its path, but not under a bare key or another host", async () => {
  const app = await serving(
    `for (const key of ["/a", "./b?q", "secret", "http://localhost/c"]) await cache.put(key, new Response(key));`,
    MATCH,
  );
  const answers = await Promise.all(["/a", "/b?q", "/b", "/secret", "/c"].map((path) => app.fetch(path)));
  expect(answers.map(({ text }) => text)).toEqual(["/a", "./b?q", "miss", "miss", "miss"]);
});

test("a request that the service makes finds no path, whatever its host", async () => {
  const app = await serving(
    `await cache.put("/", new Response("own"));`,
    `const found = [await cache.match(new Request("https://api.example.com/")), await cache.match(request.url)];
    return Response.json(found.map(Boolean));`,
  );
  expect(await app.text()).toBe("[false,false]");
});

test("the whole URL comes before the path, and a delete removes both", async () => {
  const app = await serving(
    `await cache.put("/", new Response("path"));`,
    `await cache.put(request, new Response("url"));
    const first = await (await cache.match(request)).text();
    return Response.json([first, await cache.delete(request), await cache.keys()]);`,
  );
  expect(await app.text()).toBe('["url",true,[]]');
});

test("a start hook can add the service's own paths", async () => {
  const app = await serving(
    `await cache.addAll(["/"]); globalThis.installed = true;`,
    `if (!globalThis.installed) return new Response("from the start"); ${MATCH}`,
  );
  expect(await app.text()).toBe("from the start");
});

test("no Host or target that a visitor can send leads to a bare key", async () => {
  const bare = toQuery("user:42").url;
  const { host, pathname } = new URL(bare);
  const attempts = [
    { url: pathname, headers: { host } },
    { url: pathname, headers: { host: `${host.toUpperCase()}:80` } },
    { url: bare, headers: { host: "localhost" } },
    { url: pathname, headers: { host: "localhost" } },
  ];
  expect(attempts.map(requestUrl)).toEqual([undefined, undefined, undefined, "http://localhost/user%3A42"]);
  expect(bare).toBe("http://key.invalid/user%3A42");
});

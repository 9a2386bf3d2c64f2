import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { Router } from "../../../src/runtime/router/index.ts";
import { run } from "../../bundle/service.ts";

const page = readFileSync(new URL("../../../docs/router.md", import.meta.url), "utf8");
const examples = [...page.matchAll(/```js\n(.*?)```/gs)].map(([, source]) => source);

test.each(examples)("example %# of docs/router.md gives what its comments say", async (source) => {
  expect.hasAssertions();
  const app = await run({ "app.js": source }, { host: { variables: { GREETING: "hello" } } });
  for (const [, method, path, expected] of source.matchAll(/^\/\/ (\w+) (\S+) gives (.*)$/gm)) {
    const { status, text } = await app.fetch(path, { method });
    expect(`${status} ${text}`).toBe(expected);
  }
  expect(readFileSync(app.main, "utf8")).not.toMatch(/logtape|URLPattern|GatewayTimeout/);
});

test("the patterns in docs/router.md match as it says", () => {
  expect.assertions(6);
  for (const [, pattern, path, params] of page.matchAll(/^\| `(\/.*)` \| `(.*)` \| `(.*)` \|$/gm)) {
    const router = new Router();
    router.route(pattern).get();
    expect(router.match(path).params).toEqual(JSON.parse(params));
  }
});

test("the logger brings the service's logging with it, and leaves the query out", async () => {
  const source = `import { Router } from "waybill/router";
    import { logger } from "waybill/router/middleware";
    const router = new Router().use(logger());
    export const onFetch = ({ request }) => router.handle(request);`;
  const app = await run({ "app.js": source }, { build: { minify: true } });
  await app.fetch("/missing?token=x");
  expect(await app.logs()).toMatch(/^[^\n]*app·router: ← 404 GET \/missing \(\d+ms\)\s*$/);
});

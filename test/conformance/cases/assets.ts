import assert, { deepStrictEqual as same } from "node:assert/strict";
import type { Feature } from "../client.ts";

export const assets: Feature = {
  title: "Static and hashed files",
  cases: {
    async "come before handlers"({ call }) {
      const response = await call("/digits.txt");
      same(await response.text(), "0123456789");
      assert.match(response.headers.get("content-type"), /^text\/plain/);
    },
    async "index pages"({ text, call }) {
      assert.match(await text("/"), /<h1>Conformance/);
      assert.match(await text("/docs/"), /<h1>Docs/);
      assert.match((await call("/docs")).headers.get("location") ?? "no redirect", /docs\/$/);
    },
    async ETag({ call }) {
      const etag = (await call("/digits.txt")).headers.get("etag");
      // Without a Cache-Control of its own, `fetch` would add no-cache.
      const headers = { "if-none-match": etag, "cache-control": "max-age=0" };
      same((await call("/digits.txt", { headers })).status, 304);
    },
    async ranges({ call }) {
      const response = await call("/digits.txt", { headers: { range: "bytes=2-4" } });
      same(
        [response.status, response.headers.get("content-range"), await response.text()],
        [206, "bytes 2-4/10", "234"],
      );
    },
    async "nothing else is served"({ call }) {
      for (const path of ["/.hidden", "/waybill.yaml", "/conf/theme.json", "/docs/..%2f.hidden"]) {
        assert.ok([400, 403, 404].includes((await call(path)).status), `${path} is served.`);
      }
    },
    async hashed({ probe, call, text }) {
      const { logo, script } = await probe("hashedAssets");
      assert.match(logo, /^\/assets\/logo-\w{8,}\.svg$/);
      const response = await call(logo);
      assert.match(await response.text(), /<svg/);
      assert.match(response.headers.get("cache-control") ?? "none", /immutable/);
      assert.match(await text(script), /a named export/);
    },
  },
};

export const headers: Feature = {
  title: "`headers` rules",
  cases: {
    async "on responses"({ call }) {
      const { headers } = await call("/ruled/one");
      same([headers.get("referrer-policy"), headers.get("x-rule")], ["no-referrer", "named"]);
      same((await call("/ruled/one/two")).headers.get("x-rule"), "handler");
    },
    async "on static files"({ call }) {
      const { headers } = await call("/docs/");
      same([headers.get("referrer-policy"), headers.get("x-rule")], ["no-referrer", "docs"]);
    },
  },
};

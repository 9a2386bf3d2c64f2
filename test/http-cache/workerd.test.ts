import { beforeAll, expect, test } from "vitest";
import { rehearse } from "../support/cloud.ts";
import { project } from "../support/project.ts";

const MANIFEST = `
name: shop
services:
  web: { entry: app.js, httpCache: { cache: pages } }
caches: { pages: {} }
stacks:
  cloudflare: { target: cloudflare }
`;
const HANDLER = `
  let calls = 0;
  export async function onFetch({ request }) {
    const headers = { "cache-control": "max-age=600" };
    const { pathname } = new URL(request.url);
    if (pathname === "/slow") {
      const call = ++calls;
      await new Promise((resolve) => setTimeout(resolve, 1000));
      return new Response(String(call), { headers });
    }
    headers["content-encoding"] = "gzip";
    if (pathname === "/to-compress") return new Response("text", { headers });
    const compressed = new Response("text").body.pipeThrough(new CompressionStream("gzip"));
    return new Response(compressed, { headers, encodeBody: "manual" });
  }`;

let url: string;
beforeAll(async () => {
  ({ url } = (await rehearse(project({ "waybill.yaml": MANIFEST, "app.js": HANDLER }), "cloudflare")).services.web);
});

async function get(path: string) {
  const response = await fetch(url + path);
  return `${response.headers.get("x-cache-status")} ${await response.text()}`;
}

test("on workerd, separate requests share one origin call", async () => {
  const seen = await Promise.all(Array.from({ length: 6 }, () => get("/slow")));
  expect(seen.sort()).toEqual([...Array(5).fill("HIT 1"), "MISS 1"]);
});

test.each(["/compressed", "/to-compress"])(
  "on workerd, %s is decoded once, from the origin and from the cache",
  async (path) => {
    expect([await get(path), await get(path)]).toEqual(["MISS text", "HIT text"]);
  },
);

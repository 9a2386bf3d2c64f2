import { expect, test } from "vitest";
import { rehearse } from "../../support/cloud.ts";
import { project } from "../../support/project.ts";

test("a Worker calls a private function on Vercel, which keeps its files in R2", async () => {
  const app = project({
    "waybill.yaml": `name: shop
services:
  front: { entry: front.js, target: cloudflare, calls: [back], uses: [] }
  back: { entry: back.js, public: false }
directories:
  files: {}
stacks:
  prod: { target: vercel, cloudflare: {} }
`,
    "front.js": `export const onFetch = ({ env }) => env.back.fetch("https://back/note", { method: "PUT", body: "kept" });`,
    "back.js": `export async function onFetch({ request, env }) {
      const file = await env.files.getFileHandle("note", { create: true });
      await request.body.pipeTo(await file.createWritable());
      return new Response(request.url + " " + (await (await file.getFile()).text()));
    }`,
  });
  const { services, graph, logs } = await rehearse(app, "prod");
  expect(graph.resources.filter(({ type }) => /Bucket$/.test(type)).map(({ type }) => type)).toEqual([
    "cloudflare:index/r2Bucket:R2Bucket",
  ]);
  expect(await (await fetch(services.front.url)).text(), logs.join("\n")).toBe("https://back/note kept");
});

import { expect, it } from "vitest";
import { rehearse } from "../../support/cloud.ts";
import { hasRedis } from "../../support/needs.ts";
import { project } from "../../support/project.ts";

it.runIf(hasRedis())("runs Neon's and Upstash's own clients on workerd, in parallel requests", async () => {
  const app = project({
    "waybill.yaml": `name: shop
services: { api: { entry: app.js } }
caches: { counts: { type: redis, raw: true } }
databases: { main: { type: postgres, raw: true } }
stacks: { prod: { target: cloudflare } }
`,
    "app.js": `export async function onFetch({ env }) {
      const [{ n }] = await env.main\`SELECT \${await env.counts.incr("n")}::int AS n\`;
      return Response.json(n);
    }`,
  });
  const { url } = (await rehearse(app, "prod")).services.api;
  const answers = await Promise.all([1, 2, 3, 4].map(async () => (await fetch(url)).text()));
  expect(answers.sort()).toEqual(["1", "2", "3", "4"]);
});

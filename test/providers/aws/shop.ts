import { project } from "../../support/project.ts";

export const secrets = { KEY: `marker-${"k".repeat(6000)}` };

const MANIFEST = `
name: shop
services:
  api:
    entry: api.js
    uses: { uploads: write, pages: read }
    calls: [billing]
    env: { LEVEL: info, SCRATCH: "[tmpdir]/shop" }
    secrets: [KEY]
    cron: ["0 6 * * 0", "30 * * * *"]
    domain: shop.example.com
  billing: { entry: billing.js, public: false, uses: [], assets: false }
caches: { pages: {} }
directories: { uploads: { region: eu-north-1 } }
stacks:
  prod: { target: aws, aws: { region: eu-west-2 } }
`;

const API = `
const keyAtStart = process.env.KEY;
const routes = {
  "/about": ({ request, env }) =>
    Response.json({ url: request.url, key: [env.KEY.length, keyAtStart.length], names: Object.keys(env).sort(), scratch: env.SCRATCH }),
  "/pid": () => new Response(String(process.pid)),
  "/echo": ({ request }) => new Response(request.body),
  "/page": async ({ env }) => new Response(String(await env.pages.match("a"))),
  "/billing": ({ request, env }) => env.billing.fetch("https://billing/a%20b//c?x=a+b&x=%2B&z", request),
  "/exit": () => process.exit(1),
  async "/file"({ request, env }) {
    const handle = await env.uploads.getFileHandle("a.bin", { create: request.method === "PUT" });
    if (request.method === "PUT") await request.body.pipeTo(await handle.createWritable());
    return new Response(await handle.getFile());
  },
  "/later"({ waitUntil }) {
    const pause = () => new Promise((resolve) => setTimeout(resolve, 50));
    waitUntil(pause().then(() => waitUntil(pause().then(() => console.log("later: done")))));
    return new Response(String(process.pid));
  },
};
export const onFetch = (ev) => routes[new URL(ev.request.url).pathname]?.(ev);
export function onSchedule({ cron }) {
  if (cron.startsWith("30")) throw new Error("the job broke");
  console.log("ran " + cron);
}
`;

const BILLING = `
export async function onFetch({ request }) {
  const headers = [...request.headers].filter(([name]) => /^(authorization|content-type|x-amz|x-waybill)/.test(name));
  const body = [...new Uint8Array(await request.arrayBuffer())];
  return Response.json({ url: request.url, headers: Object.fromEntries(headers), body });
}
`;

/** An app that uses everything on AWS, and nothing else. */
export const shop = () =>
  project({ "waybill.yaml": MANIFEST, "api.js": API, "billing.js": BILLING, "public/hello.txt": "hello" });

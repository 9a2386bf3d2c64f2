import { project } from "../../support/project.ts";
import { withEdgeTools, withFunctionTools } from "./tools.ts";

export const secrets = { KEY: "netlify-marker-secret" };

const MANIFEST = `name: shop
services:
  web:
    entry: web.js
    calls: [inner]
    secrets: [KEY]
    cron: ["0 9 * * SUN", "@hourly"]
    domain: shop.example.com
  inner: { entry: inner.js, public: false, runtime: edge }
stacks:
  prod: { target: netlify }
`;

const WEB = `export async function onFetch({ request, env, localFetch }) {
  const { pathname } = new URL(request.url);
  if (pathname === "/local") return localFetch("/a b.txt", { headers: { range: "bytes=1-2" } });
  if (pathname === "/inner") return env.inner.fetch("/a b.txt");
  return new Response(request.method + " reached the handler");
}
export function onSchedule({ cron }) {
  if (cron === "@hourly") throw new Error("hourly failed");
}`;

/** A function that calls a private edge function. */
export async function shop() {
  const app = project({
    "waybill.yaml": MANIFEST,
    "web.js": WEB,
    "inner.js": "export const onFetch = () => new Response('inner');",
    "public/a b.txt": "static",
  });
  return withEdgeTools(await withFunctionTools(app));
}

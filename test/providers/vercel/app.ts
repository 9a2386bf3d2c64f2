import { resourcesOfType } from "../../../src/engine/graph/graph.ts";
import { project } from "../../support/project.ts";
import { linkTool } from "../../support/tools.ts";

export const secrets = { KEY: "marker-secret-value" };

const MANIFEST = `name: shop
services:
  web:
    entry: web.js
    calls: [inner]
    env: { GREETING: hello }
    secrets: [KEY]
    cron: ["0 3 * * sun"]
    domain: shop.example.com
    headers:
      "/*": { X-Rule: all }
  inner: { entry: inner.js, public: false, assets: false, cron: ["@daily"] }
stacks:
  node: { target: vercel }
  edge:
    target: vercel
    services: { web: { runtime: edge }, inner: { runtime: edge } }
`;

const WEB = `import answer from "./answer.wasm";
export async function onFetch({ request, env, waitUntil, localFetch }) {
  const { pathname } = new URL(request.url);
  if (pathname === "/env") return Response.json({ names: Object.keys(env).sort(), key: env.KEY });
  if (pathname === "/inner") return env.inner.fetch("https://inner/");
  if (pathname === "/wasm") return Response.json((await WebAssembly.instantiate(answer)).exports.f());
  if (pathname === "/local") return localFetch("/a b.txt", { headers: { range: "bytes=1-3" } });
  if (pathname === "/public") return directories.open("public").then(() => Response.json("opened"), ({ name }) => Response.json(name));
  if (pathname === "/later") waitUntil(new Promise((done) => setTimeout(done, 300)).then(() => console.log("finished")));
  return new Response(request.method + " " + request.url + " " + (await request.arrayBuffer()).byteLength);
}
export const onSchedule = ({ cron }) => console.log("ran " + cron);
`;

/** A module that exports `f`, which returns 42. */
const WASM = Buffer.from("0061736d010000000105016000017f03020100070501016600000a06010400412a0b", "hex");

/** Two services and no store, so that it starts quickly. */
export const shop = () =>
  project({
    "waybill.yaml": MANIFEST,
    "web.js": WEB,
    "answer.wasm": WASM,
    "inner.js": `export const onFetch = () => new Response("inner");
      export const onSchedule = () => { throw new Error("broken"); };`,
    "public/index.html": "home",
    "public/a b.txt": "spaced",
  });

export async function withEdgeRuntime(app) {
  await linkTool(app.root, "edge-runtime", "4.0.1");
  return app;
}

export const addressOf = (graph, service: string) =>
  `https://${resourcesOfType(graph, "vercel:index/projectDomain:ProjectDomain").find(({ urn }) => urn.endsWith(`/${service}:address`)).domain}`;

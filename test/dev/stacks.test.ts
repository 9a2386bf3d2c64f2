import { existsSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { localGraph } from "../../providers/local/rehearsal/local-graph.ts";
import { buildServices } from "../../src/bundle/build-services.ts";
import { graphOfApp } from "../../src/engine/graph/app-graph.ts";
import { type Graph, resourcesOfType } from "../../src/engine/graph/graph.ts";
import { loadPlan } from "../../src/plan/load-plan.ts";
import { listenOnLoopback } from "../../src/rehearsal/loopback.ts";
import { linkBun } from "../support/bun.ts";
import { hasRedis } from "../support/needs.ts";
import { filesIn, project } from "../support/project.ts";
import { PATIENT, startDev } from "./dev-server.ts";

const HELLO = { "waybill.yaml": "name: shop\nservices: { web: { entry: web.js } }" };
const answering = (text: string) => ({ "web.js": `export const onFetch = () => new Response("${text}");` });

const EVERY_STORE = {
  "waybill.yaml": `name: shop
services:
  web: { entry: web.js, calls: [worker], secrets: [KEY], uses: { main: read, pages: write, notes: write } }
  worker: { entry: worker.js, public: false, cron: ["0 * * * *"] }
caches: { pages: { type: redis }, lists: {}, recent: { type: memory } }
directories: { notes: {} }
databases: { main: { type: postgres, migrations: migrations }, small: { type: sqlite, migrations: migrations } }`,
  "migrations/1.sql": "CREATE TABLE notes (body TEXT);",
  "web.js": `export async function onFetch({ env }) {
    const pages = await caches.open("pages");
    await pages.put("http://shop/", await env.worker.fetch("/"));
    return new Response(await (await pages.match("http://shop/")).text() + await env.main.val\`SELECT count(*) FROM notes\`);
  }`,
  "worker.js": `export const onFetch = () => new Response("notes: ");`,
};

test("the Graph that is made without Pulumi has the resources of the one that is made with it", async () => {
  const { root } = project(EVERY_STORE);
  const [plan, paths] = [loadPlan(root), { root, appDir: root }];
  const app = { plan, paths, artifacts: await buildServices(plan, paths), secrets: { KEY: "key" } };
  const deployed = ({ resources }: Graph) =>
    resources.filter(({ custom }) => custom).flatMap((one) => resourcesOfType({ resources: [one] }, one.type));
  const expected = deployed(await graphOfApp(app));
  expect(expected).toHaveLength(11);
  expect(deployed(localGraph(app))).toEqual(expected);
});

test.runIf(hasRedis())("services call each other, and their stores' servers end when dev is killed", async () => {
  const shop = project(EVERY_STORE);
  const dev = startDev(shop);
  expect(await dev.get()).toBe("notes: 0");
  const [, hidden] = await dev.prints(/worker: not public\n.*(http:\S+)\/__waybill\/cron/);
  expect((await fetch(hidden)).status).toBe(403);
  shop.edit("worker.js", "notes", "rows");
  await dev.serves("rows: 0");
  await dev.stop("SIGKILL");
  await expect.poll(() => shop.processes(), PATIENT).toEqual([]);
});

test.runIf(hasRedis()).each(["node", "bun"])("a %s service reaches a vendor's store and a Worker", async (target) => {
  const shop = project({
    "waybill.yaml": `name: shop
services:
  web: { entry: web.js, target: ${target}, calls: [edge], uses: { pages: write, main: write } }
  edge: { entry: edge.js, target: cloudflare, uses: { pages: write } }
caches: { pages: { type: redis, provider: upstash, url: $UNSET_URL } }
databases: { main: { type: sqlite, provider: local } }`,
    "web.js": `export async function onFetch({ env }) {
      await (await caches.open("pages")).put("http://shop/", new Response("sum " + await env.main.val\`SELECT 1 + 1\`));
      return env.edge.fetch("/");
    }`,
    "edge.js": `export const onFetch = async () => (await caches.open("pages")).match("http://shop/");`,
  });
  if (target === "bun") await linkBun(shop.root);
  const dev = startDev(shop);
  expect(await dev.get()).toBe("sum 2");
  shop.edit("web.js", "sum", "total");
  await dev.serves("total 2");
  expect(await dev.stop()).toBe(0);
  await expect.poll(() => shop.processes(), PATIENT).toEqual([]);
});

test("it runs beside the deployed stack, and leaves its build, its data and existing stores alone", async () => {
  const shop = project({
    "waybill.yaml": `name: shop
services: { web: { entry: web.js, port: 0 } }
directories: { made: {}, placed: { path: placed }, theirs: { existing: theirs } }`,
    "theirs/kept.txt": "kept",
    "web.js": `export async function onFetch({ env }) {
      for (const folder of [env.made, env.placed, env.theirs]) await folder.getFileHandle("one", { create: true });
      return new Response("done");
    }`,
  });
  const { url } = (await shop.up()).services.web;
  const deployedFiles = () =>
    [".waybill/data", ".waybill/build", "placed", "theirs"].map((path) => filesIn(join(shop.root, path)));
  const before = deployedFiles();
  const dev = startDev(shop);
  await dev.serves("done");
  shop.edit("web.js", "done", "edited");
  await dev.serves("edited");
  await dev.stop();
  await startDev(shop, ["--reset"]).serves("edited");
  expect(deployedFiles()).toEqual(before);
  expect(await (await fetch(url)).text()).toBe("done");
});

test("an all-local stack loads neither Pulumi nor its protocol", async () => {
  const shop = project({
    ...HELLO,
    ...answering("one"),
    "list.cjs": `process.on("exit", () => console.log("loaded:", Object.keys(require.cache).join(" ")));`,
  });
  const dev = startDev(shop, [], { NODE_OPTIONS: "--require ./list.cjs" });
  await dev.serves("one");
  await dev.stop();
  expect(dev.output()).toMatch(/loaded:.*esbuild/);
  expect(dev.output()).not.toMatch(/@pulumi|grpc|protobuf/);
});

test("a variable that is not set is named", async () => {
  const shop = project({
    "waybill.yaml": HELLO["waybill.yaml"].replace("js", "js, env: { A: $UNSET_A }"),
    ...answering(""),
  });
  await startDev(shop).prints(/services.web.env.A needs the variable UNSET_A/);
});

test("what no edit could mend ends it at once", async () => {
  const shop = project({ ...HELLO, ...answering("one") });
  const taken = await listenOnLoopback(() => {});
  onTestFinished(taken.close);
  const refuses = async (args: string[], message: RegExp) => {
    const dev = startDev(shop, args);
    expect([await dev.exited, dev.output()]).toEqual([1, expect.stringMatching(message)]);
  };
  await refuses(["--port", String(taken.port)], /is in use/);
  await refuses(["--port", "70000"], /0 to 65535/);
  await refuses(["--stack", "prod"], /no stack "prod"/);
  await refuses(["--stack", "..", "--reset"], /cannot be a stack's name/);
  expect(existsSync(join(shop.root, ".waybill/.gitignore"))).toBe(true);
  await startDev(shop).serves("one");
  await refuses(["--reset"], /already running/);
});

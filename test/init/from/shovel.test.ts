import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { freePort, PATIENTLY } from "../../support/node-service.ts";
import { converted } from "./converted.ts";

const SERVER = `
  import { Router } from "waybill/router";
  import { config } from "waybill:config";
  import styles from "./look.css" with { assetBase: "/assets" };

  const router = new Router();
  const visitor = new AsyncContext.Variable();
  router.route("/words/:word")
    .get(async (_, { params }) => (await (await self.caches.open("words")).match(params.word)) ?? new Response(null, { status: 404 }))
    .put(async (request, { params }) => {
      await (await self.caches.open("words")).put(params.word, new Response(await request.text()));
      return new Response(null, { status: 201 });
    });
  router.route("/").get(async (request) => {
    const file = await (await self.directories.open("data")).getFileHandle("old.txt");
    await self.cookieStore.set("seen", "yes");
    self.loggers.get(["shop", "db"]).debug\`Asked by \${visitor.get()}\`;
    const count = await self.databases.get("main").val\`SELECT count(*) FROM items\`;
    return Response.json({ text: await (await file.getFile()).text(), count, styles, port: config.port });
  });

  self.addEventListener("activate", (event) => {
    event.waitUntil(self.databases.open("main", 1, (e) => e.waitUntil(e.db.exec\`CREATE TABLE items (id INT)\`)));
  });
  self.addEventListener("fetch", (event) => event.respondWith(visitor.run("ada", () => router.handle(event.request))));
`;

test("an app in Shovel's style runs with only its imports changed", async () => {
  const app = converted({
    "package.json": {
      name: "@acme/shop",
      scripts: { develop: "shovel develop lib/main.ts --platform node" },
      shovel: {
        port: "$PORT || 7777",
        workers: "$WORKERS ?? 1",
        directories: { data: { module: "@b9g/filesystem/node-fs", path: "./data" }, tmp: { path: "[tmpdir]" } },
        databases: { main: { module: "@b9g/zen/bun", url: "sqlite://shop.db" } },
        logging: {
          sinks: { file: { module: "@logtape/logtape", export: "getFileSink", path: "./logs/app.log" } },
          loggers: [{ category: ["shop", "db"], level: "debug", sinks: ["file"] }],
        },
      },
    },
    "lib/main.ts": SERVER,
    "lib/look.css": "a { color: red }",
    "data/old.txt": "from before",
  });
  const port = await freePort();
  const send = await app.serve({ PORT: String(port) });
  expect((await send("/words/tea", { method: "PUT", body: "cha" })).status).toBe(201);
  expect(await (await send("/words/tea")).text()).toBe("cha");
  const home = await send("/");
  const { styles, ...rest } = await home.json();
  expect(rest).toEqual({ text: "from before", count: 0, port });
  expect(home.headers.get("set-cookie")).toContain("seen=yes");
  expect(await (await send(styles)).text()).toContain("red");
  await expect.poll(() => readFileSync(join(app.root, "logs/app.log"), "utf8"), PATIENTLY).toContain("ada");
});

test("meaning is carried over, not spelling", () => {
  const { plan, notes } = converted({
    "shovel.json": {
      platform: "cloudflare",
      host: "$MODE == live ? 0.0.0.0 : localhost",
      cache: { provider: "$NODE_ENV === production ? redis : memory" },
      caches: {
        plain: {},
        odd: { maxEntries: "many" },
        "api-*": { module: "@b9g/cache/memory", maxEntries: 10, TTL: 60, provider: "redis" },
        sessions: { module: "@b9g/cache-redis", url: "$REDIS_URL" },
      },
      directories: {
        uploads: { module: "@b9g/filesystem-s3", bucket: "my-bucket", region: "us-east-1" },
        scratch: { path: "($CACHE_DIR || [tmpdir])/app" },
        elsewhere: { module: "@b9g/filesystem-s3", bucket: "other", endpoint: "https://s3.example.com" },
      },
      databases: {
        main: { module: "@b9g/zen/bun", url: "$DATABASE_URL" },
        old: { module: "@b9g/zen/mysql", url: "$OLD" },
      },
      build: { plugins: [{ module: "a-plugin" }], sourcemap: "inline" },
    },
    "src/server.ts": "",
  });
  const env = {
    REDIS_URL: "rediss://default:pw@a.upstash.io",
    DATABASE_URL: "postgres://app:pw@ep-a.us-east-2.aws.neon.tech/a",
    MODE: "live",
  };
  const { caches, directories, databases, services } = plan("local", env);
  expect(caches).toMatchObject({
    plain: { type: "memory" },
    "api-*": { type: "memory", maxEntries: 10, ttl: 60 },
    sessions: { type: "redis", url: env.REDIS_URL },
  });
  expect(directories.uploads).toMatchObject({ provider: "aws", existing: "my-bucket" });
  expect(Object.keys({ ...directories, ...databases })).toEqual(["scratch", "uploads", "main"]);
  expect(services.web.host).toBe("0.0.0.0");
  expect(Object.keys(plan("cloudflare", env).directories)).toEqual(["uploads"]);
  for (const key of ['"cache" has', "provider", "odd.maxEntries", "elsewhere", "databases.old", "plugins", "scratch"])
    expect(notes).toContain(key);
});

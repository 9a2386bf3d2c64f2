import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { packageRoot } from "../../src/package-files.ts";
import { edgeProfile, run, store } from "../bundle/service.ts";

describe("handler styles", () => {
  test.each([
    ["onFetch", `export const onFetch = ({ env }) => new Response(env.GREETING);`],
    [
      "a default object",
      `export default { text: "hi", fetch(request, env) { return new Response(this.text && env.GREETING); } };`,
    ],
    ["a listener", `addEventListener("fetch", (e) => e.respondWith(new Response(e.env.GREETING)));`],
    ["a listener on self", `self.addEventListener("fetch", (e) => e.respondWith(new Response(e.env.GREETING)));`],
    ["CommonJS", `module.exports = { onFetch: ({ env }) => new Response(env.GREETING) };`],
  ])("%s answers, and without a promise once started", async (_, source) => {
    const app = await run({ "app.js": source }, { host: { variables: { GREETING: "hello" } } }, edgeProfile);
    await app.start();
    expect(await app.fetch("/")).toMatchObject({ status: 200, text: "hello", synchronous: true });
  });

  test("a listener is kept in a package that claims to have no side effects", async () => {
    const app = await run({
      "package.json": '{ "sideEffects": false }',
      "app.js": `addEventListener("fetch", (e) => e.respondWith(new Response("kept")));`,
    });
    expect(await app.text()).toBe("kept");
  });

  test("a Hono app works as it is", async () => {
    const source = `import { Hono } from "hono";
      export default new Hono().get("/users/:id", (c) => {
        c.executionCtx.waitUntil(Promise.reject(new Error("late")));
        return c.text(c.req.param("id") + c.env.MARK);
      });`;
    const alias = { hono: join(packageRoot, "node_modules/hono/dist/index.js") };
    const app = await run({ "app.js": source }, { build: { alias }, host: { variables: { MARK: "!" } } });
    expect(await app.text("/users/7")).toBe("7!");
    expect(await app.logs()).toContain("late");
  });

  test("middleware, entries in any style and fallbacks are asked in order, then it is a 404", async () => {
    const step = (name) => `step("${name}", request)`;
    const app = await run(
      {
        "step.js": `export const step = (name, request) =>
          request.url.includes(name) ? new Response(name) : undefined;`,
        "a.js": `import { step } from "./step.js";
          addEventListener("fetch", (e) => { const { request } = e; const r = ${step("one")}; if (r) e.respondWith(r); });`,
        "b.js": `import { step } from "./step.js";
          export const onFetch = async ({ request }) => ${step("two")};
          export function onStart({ use }) {
            use(({ request }) => ${step("fallback")}, { fallback: true });
            use(async ({ request }) => ${step("first")});
            use((request, env) => ${step("second")});
          }`,
        "c.js": `import { step } from "./step.js";
          self.addEventListener("fetch", (e) => { const { request } = e; e.respondWith(Promise.resolve(${step("three")})); });`,
      },
      { entry: ["a.js", "b.js", "c.js"] },
    );
    const order = ["first", "second", "one", "two", "three", "fallback"];
    for (const [index, name] of order.entries()) expect(await app.text(`/${order.slice(index).join("/")}`)).toBe(name);
    expect((await app.fetch("/")).status).toBe(404);
  });
});

describe("the lifecycle", () => {
  test("onStart, install and activate run once, in order, before any request", async () => {
    const app = await run({
      "app.js": `const seen = [];
        const later = (name) => new Promise((done) => setTimeout(done, 5)).then(() => seen.push(name));
        addEventListener("activate", (e) => { seen.push("activate"); e.waitUntil(later("activated")); });
        addEventListener("install", (e) => e.waitUntil(later("installed")));
        export const onStart = () => later("started");
        export const onFetch = () => Response.json(seen);`,
    });
    const expected = ["started", "installed", "activate", "activated"];
    expect(await Promise.all([app.json(), app.json()])).toEqual([expected, expected]);
  });

  test("a failed start is reported, hides the build id, and is tried again", async () => {
    const app = await run({
      "app.js": `let tries = 0, calls = 0;
        export function onStart({ use }) { use(() => { calls++; }); if (++tries < 3) throw new Error("not yet"); }
        export const onFetch = () => new Response(String(calls));`,
    });
    await expect(app.start()).rejects.toThrow("not yet");
    expect((await app.fetch("/__waybill/build")).status).toBe(500);
    expect(await app.text()).toBe("1");
  });

  test("a schedule reaches all three styles, and fails if one of them does", async () => {
    const app = await run({
      "app.js": `export function onSchedule({ cron }) { console.log("a", cron); if (cron === "bad") throw new Error("boom"); }
        export default { scheduled(event, env, ctx) { ctx.waitUntil(0); console.log("b", event.cron, event.scheduledTime); } };
        addEventListener("scheduled", (e) => e.waitUntil(Promise.resolve().then(() => console.log("c", e.cron))));`,
    });
    await app.scheduled("* * * * *");
    await expect(app.scheduled("bad")).rejects.toThrow("boom");
    expect(await app.logs()).toBe("a * * * * *\nb * * * * * 1000\nc * * * * *\na bad\nb bad 1000\nc bad");
  });

  test("the build id is served before any handler", async () => {
    const app = await run({ "app.js": `export const onFetch = () => new Response("app");` });
    const response = await app.fetch("/__waybill/build?t=1");
    expect(response.text).toBe(app.buildId);
    expect(response.headers.get("cache-control")).toBe("no-store");
    expect(await app.text("/?next=/__waybill/build")).toBe("app");
    expect(await app.text("/a/__waybill/build")).toBe("app");
  });
});

describe("errors", () => {
  test.each([
    ["a throw", `() => { throw new Error("boom"); }`, "boom"],
    ["a rejection", `async () => { throw new Error("boom"); }`, "boom"],
    ["a string for a response", `() => "boom"`, "must return a Response"],
  ])("%s is a plain 500 and a log record without the query", async (_, handler, logged) => {
    const app = await run({ "app.js": `export const onFetch = ${handler};` });
    expect(await app.fetch("/a%s?token=t0ken")).toMatchObject({ status: 500, text: "Internal Server Error" });
    const logs = await app.logs();
    expect(logs).toContain("GET /a%s failed");
    expect(logs).toContain(logged);
    expect(logs).not.toContain("t0ken");
  });

  test("respondWith after an await is logged with the fix", async () => {
    const app = await run({
      "app.js": `addEventListener("fetch", async (e) => { await 0; e.respondWith(new Response()); });`,
    });
    expect((await app.fetch("/")).status).toBe(404);
    expect(await app.logs()).toContain("before the listener's first await");
  });
});

describe("the event", () => {
  test("keeps env and appData between requests, and the platform's context", async () => {
    const app = await run(
      {
        "app.js": `export function onStart({ env, appData }) { env.pages = "mine"; env.ADDED = 1; appData.count = 0; }
          export const onFetch = ({ env, appData, platform, ctx }) =>
            Response.json([env.pages, env.ADDED, typeof env.other.match, ++appData.count, platform, ctx.native]);`,
      },
      { stores: [store("cache", "pages", "memory"), store("cache", "other", "memory")] },
    );
    await app.fetch("/");
    expect(await app.json()).toEqual(["mine", 1, "function", 2, "node", true]);
  });

  test("localFetch resolves against the request, and works in onStart", async () => {
    const app = await run({
      "app.js": `let early;
        export async function onStart({ localFetch }) { early = await (await localFetch("/inner")).text(); }
        export async function onFetch({ request, localFetch }) {
          if (request.url.endsWith("/inner")) return new Response(request.method + " " + request.url);
          return Response.json([early, await (await localFetch("inner", { method: "PUT" })).text()]);
        }`,
    });
    expect(await app.json("/a/b")).toEqual(["GET http://localhost/inner", "PUT http://shop.test/a/inner"]);
  });

  test("fs holds the listed files, byte for byte, and no others", async () => {
    const app = await run(
      {
        "conf/a.json": `"é"`,
        "conf/.hidden.json": "1",
        "conf/skip.json": "1",
        "[raw].bin": new Uint8Array([0, 255, 128]),
        "app.js": `export const onFetch = async ({ fs }) => Response.json([
          fs.readFileSync("./conf/a.json", "utf-8"),
          [...(await fs.promises.readFile("[raw].bin"))],
          fs.existsSync("conf/.hidden.json"),
          await fs.promises.readFile("conf/skip.json").catch((error) => error.code),
        ]);`,
      },
      { files: ["conf/*.json", "!conf/skip.json", "[raw].bin"] },
    );
    expect(await app.json()).toEqual([`"é"`, [0, 255, 128], false, "ENOENT"]);
  });

  test("imports are default, named, renamed or whole, under any name", async () => {
    const odd = `"];throw 1;//`;
    const app = await run(
      {
        "lib.js": "export default 1; export const two = 2;",
        "app.js": "export const onFetch = ({ imports }) => Response.json(imports);",
      },
      {
        imports: [
          { name: "one", export: "default", from: "./lib.js" },
          { name: odd, export: "two", from: "lib.js" },
          { name: "all", export: "*", from: "./lib.js" },
        ],
      },
    );
    expect(await app.json()).toEqual({ one: 1, [odd]: 2, all: { default: 1, two: 2 } });
  });
});

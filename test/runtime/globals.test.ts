import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { build, edgeProfile, run, store } from "../bundle/service.ts";
import { scratch } from "../support/scratch.ts";

const answering = (body) => ({ "app.js": `export async function onFetch({ request, env }) { ${body} }` });

test.each(["caches", "self.caches", "globalThis.caches", "(() => { const { caches } = self; return caches; })()"])(
  "%s opens declared and undeclared caches, but not withheld ones",
  async (caches) => {
    const app = await run(
      answering(`await (await ${caches}.open("pages")).put("k", new Response("v"));
        await ${caches}.open("other");
        const refusal = await ${caches}.open("private").catch((error) => error.name);
        return new Response(await (await env.pages.match("k")).text() + refusal);`),
      { stores: [store("cache", "pages", "memory")], withheldCaches: ["private"] },
    );
    expect(await app.text()).toBe("vNotFoundError");
  },
);

test("an app may assign globalThis.caches", async () => {
  const app = await run(answering(`globalThis.caches = "mine"; return new Response(caches + self.caches);`));
  expect(await app.text()).toBe("minemine");
});

test("cookieStore keeps concurrent requests apart, and turns changes into headers", async () => {
  const app = await run(
    answering(`await new Promise((done) => setTimeout(done, 10));
      await cookieStore.set("seen", (await cookieStore.get("user")).value);
      await cookieStore.delete("user");
      const refused = await cookieStore.set("a", "b; Domain=evil.test").catch((error) => error.name);
      return Response.json([await cookieStore.getAll(), refused]);`),
  );
  const [ann, bob] = await Promise.all(
    ["ann", "bob"].map((name) => app.fetch("/", { headers: { cookie: `user=${name}` } })),
  );
  expect(JSON.parse(bob.text)).toEqual([[{ name: "seen", value: "bob" }], "TypeError"]);
  expect(ann.headers.getSetCookie()).toEqual([
    "seen=ann; Path=/; SameSite=Strict; Secure",
    "user=; Expires=Thu, 01 Jan 1970 00:00:00 GMT; Path=/; SameSite=Strict; Secure",
  ]);
});

test("AsyncContext follows await, and is refused where the platform cannot", async () => {
  const files = {
    "app.js": `const path = new AsyncContext.Variable({ defaultValue: "none" });
      const read = () => new Promise((done) => setTimeout(done, 10)).then(() => path.get());
      export const onFetch = async ({ request }) => new Response(await path.run(request.url.at(-1), read) + path.get());`,
  };
  const app = await run(files);
  expect(await Promise.all([app.text("/a"), app.text("/b")])).toEqual(["anone", "bnone"]);
  await expect(build(files, {}, edgeProfile)).rejects.toThrow("uses AsyncContext");
});

test("a relative fetch stays in the service, and URLPattern is there", async () => {
  const app = await run(
    answering(`const match = new URLPattern({ pathname: "/users/:id" }).exec(request.url);
      return match ? new Response(request.url) : fetch("/users/7");`),
  );
  expect(await app.text()).toBe("http://shop.test/users/7");
});

test("loggers follow the manifest's levels and sinks, and get uncaught errors", async () => {
  const rule = (category, level, sinks, parentSinks = "inherit") => ({ category, level, sinks, parentSinks });
  const app = await run(
    {
      ...answering(`loggers.get(["app", "db"]).debug("verbose"); loggers.get("other").debug("quiet");
        loggers.get("other").info("plain"); loggers.get("audit").info("kept"); throw new Error("boom");`),
      "sink.js": "export default ({ tag }) => (record) => console.log(tag + record.message);",
    },
    {
      logging: {
        sinks: { own: { module: "./sink.js", options: { tag: "own:" } } },
        loggers: [rule(["app"], "debug", ["console"]), rule(["audit"], "info", ["own"], "override")],
      },
    },
  );
  await app.fetch("/");
  expect((await app.logs()).match(/verbose|quiet|plain|(own:)?kept|Error: boom/g)).toEqual([
    "verbose",
    "plain",
    "own:kept",
    "Error: boom",
  ]);
});

test("a file sink masks secrets, and is refused where there are no files", async () => {
  const path = join(scratch(), "logs/app.log");
  const files = answering(`loggers.get("app").info("key {key}", { key: env.KEY });`);
  const logging = {
    sinks: { file: { path, options: {} } },
    loggers: [{ category: ["app"], level: "info", sinks: ["file"], parentSinks: "override" }],
  };
  const app = await run(files, { logging, secrets: ["KEY"], host: { variables: { KEY: "hush-hush" } } });
  await app.fetch("/");
  expect(JSON.parse(readFileSync(path, "utf8")).properties).toEqual({ key: "[secret]" });
  await expect(build(files, { logging }, edgeProfile)).rejects.toThrow("logging.sinks.file");
});

test("waybill:config has the settings and no secret", async () => {
  const app = await run(
    { "app.js": `import { config } from "waybill:config"; export const onFetch = () => Response.json(config);` },
    { env: { LEVEL: "info" }, secrets: ["KEY"], host: { variables: { LEVEL: "info", KEY: "hush" } } },
  );
  const { project, env } = await app.json();
  expect([project, env]).toEqual(["shop", { LEVEL: "info" }]);
});

test("public is readable, and tmp is writable", async () => {
  const app = await run(
    {
      "public/a.txt": "static",
      ...answering(`const site = await directories.open("public");
        const scratch = await (await directories.open("tmp")).getFileHandle("x", { create: true });
        const refusal = await site.removeEntry("a.txt").catch((error) => error.name);
        return Response.json([await (await (await site.getFileHandle("a.txt")).getFile()).text(), scratch.name, refusal]);`),
    },
    { assets: "public" },
  );
  expect(await app.json()).toEqual(["static", "x", "NotAllowedError"]);
});

test("assetBase imports are hashed, bundled and immutable", async () => {
  const app = await run({
    "logo.png": "PNG",
    "client.ts": `import { n } from "./n.ts"; console.log(n as number);`,
    "n.ts": "export const n = 4242;",
    "style.css": "a { background: url(./logo.png) } b { background: url(/site.png) }",
    "app.js": `import logo from "./logo.png" with { assetBase: "/assets" };
      import script from "./client.ts" with { assetBase: "/assets/" };
      import style from "./style.css" with { assetBase: "/" };
      export const onFetch = () => Response.json({ logo, script, style });`,
  });
  const { logo, script, style } = await app.json();
  expect(logo).toMatch(/^\/assets\/logo-\w{12}\.png$/);
  expect((await app.fetch(logo)).headers.get("cache-control")).toContain("immutable");
  expect(await app.text(script)).toContain("4242");
  expect(await app.text(/url\("?([^")]+)/.exec(await app.text(style))[1])).toBe("PNG");
});

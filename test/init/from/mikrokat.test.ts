import { expect, test } from "vitest";
import { converted } from "./converted.ts";

test("an app in mikrokat's style runs unchanged", async () => {
  const app = converted({
    "mikrokat.json": `{
      // JSON5
      main: ['first.js', 'server.js'], env: { PRICE: '$5 or $MORE' }, files: ['conf/*.json'],
      imports: [
        { import: 'Counter', from: './counter.js', if: { platform: 'node' } },
        { import: { double: 'twice' }, from: './counter.js' },
        { import: ['absent'], from: 'edge-only', if: { platform: 'fastly' } },
      ],
      services: { DB: { type: 'better-sqlite3', filename: 'notes.db' } },
    }`,
    "notes.db": "",
    "conf/site.json": { title: "Notes" },
    "public/a.txt": "static",
    "counter.js": "export default class { count = 21 }\nexport const double = (n) => n * 2;",
    "first.js": `export function onStart({ use, env, appData }) {
      appData.started = true;
      env.DB.exec("CREATE TABLE notes (body TEXT)");
      use(async (request, env, ctx) => request.url.endsWith("/early") && new Response("middleware"));
      use(async (request, env, ctx) => new Response("fallback", { status: 404 }), { fallback: true });
    }`,
    "server.js": `export async function onFetch({ request, env, platform, imports, fs, appData }) {
      if (new URL(request.url).pathname !== "/") return;
      if (platform == "node") env.COUNTER = new imports.Counter();
      env.DB.prepare("INSERT INTO notes VALUES (?)").run("tea");
      const { title } = JSON.parse(fs.readFileSync("conf/site.json", "utf-8"));
      const rows = env.DB.prepare("SELECT body FROM notes").all();
      return Response.json([title, env.PRICE, imports.twice(env.COUNTER.count), rows, appData.started]);
    }`,
  });
  expect(app.plan().databases.DB).toMatchObject({ existing: "notes.db", raw: true });
  const get = await app.serve();
  expect(await (await get("/")).json()).toEqual(["Notes", "$5 or $MORE", 42, [{ body: "tea" }], true]);
  const texts = await Promise.all(["/early", "/a.txt", "/other"].map(async (path) => (await get(path)).text()));
  expect(texts).toEqual(["middleware", "static", "fallback"]);
});

test("each platform keeps its own services, and what is left out is listed", () => {
  const { plan, notes } = converted({
    "mikrokat.json": {
      main: "server.js",
      colour: "red",
      services: {
        DB: [
          { type: "better-sqlite3", filename: "local.db", if: { platform: "node" } },
          { type: "neon", url: "...", if: { platform: "netlify" } },
        ],
        FILES: { type: "node-storage", dirname: "files" },
        TURSO: { type: "libsqlweb", url: "libsql://db", authToken: "marker", if: { platform: "fastly" } },
      },
    },
  });
  const url = "postgres://app:pw@ep-a.us-east-2.aws.neon.tech/main";
  expect(plan("netlify", { DB_URL: url }).databases.DB).toMatchObject({ provider: "neon", url, raw: true });
  expect(plan("fastly")).toMatchObject({ databases: {}, directories: {} });
  expect(plan().directories.FILES.path).toBe("files");
  for (const word of ["colour", "TURSO was left out", "DB_URL", "server.js was not there"])
    expect(notes).toContain(word);
  expect(notes).not.toContain("marker");
});

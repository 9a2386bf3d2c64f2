import { cpSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, test } from "vitest";
import { HANDLER, manifestText, starterManifest, TSCONFIG } from "../../src/init/templates.ts";
import { loadManifest } from "../../src/manifest/load.ts";
import { packageRoot } from "../../src/package-files.ts";
import { declarationsOf, TYPES_FILE } from "../../src/types/declarations.ts";
import { project, start, succeeds } from "../support/project.ts";
import { scratch, writeFiles } from "../support/scratch.ts";

const MANIFEST = `
name: shop
services:
  api:
    entry: api.ts
    uses: [sessions, "api-*", uploads, main, old-kv]
    calls: [billing]
    env: { LEVEL: $NOT_SET }
    secrets: [STRIPE_KEY]
  billing: { entry: api.ts, uses: [ledger], httpCache: { cache: pages } }
caches: { sessions: {}, pages: {}, unused: {}, "api-*": { type: memory }, old-kv: { raw: true } }
directories: { uploads: {} }
databases: { main: { type: postgres, url: $NOT_SET }, ledger: {} }
stacks:
  "pr-*": { services: { api: { env: { PREVIEW: yes } } } }
`;

/** Each line that ends in "wrong" must be an error, and no other. */
const HANDLERS = `
import type { ExportedHandler, RequestEvent, Services } from "waybill/runtime";
import { config } from "waybill:config";

declare global { interface WaybillRawClients { "old-kv": { get(key: string): Promise<string> } } }

export async function onFetch({ env, request }: RequestEvent) {
  const texts: string[] = [env.LEVEL, env.STRIPE_KEY, config.stack, await env["old-kv"].get("a")];
  await env.sessions.put("a", await env.billing.fetch("/"), { ttl: 1 });
  await env.uploads.getFileHandle("a");
  await env.main.val\`SELECT 1\`;
  env.sesions; // wrong
  env.STRIPE_KY; // wrong
  env.unused; // wrong
  env.main.match("a"); // wrong
  texts.push(env.PREVIEW); // wrong
  await (await caches.open("sessions")).put("a", new Response(), { ttl: 1 });
  await self.caches.open("api-users");
  await caches.open(\`api-\${request.url}\`);
  await caches.open("scratch" as string);
  await caches.open("sesions"); // wrong
  await self.caches.open("ap-users"); // wrong
  caches.open("sesions").then(() => {}); // wrong
  await self.directories.open("uploads");
  await directories.open("tmp");
  directories.open("upload"); // wrong
  await self.databases.open("main", 1, ({ db }) => db.exec\`SELECT 1\`);
  databases.get("mian"); // wrong
  databases.open("uploads"); // wrong
  await self.cookieStore.get("a");
}

export function billing({ env }: RequestEvent<Services["billing"]>) {
  env.ledger.dialect;
  env.pages.keys();
  env.sessions; // wrong
}

export default {
  fetch: (request, env) => env.sessions.match(request),
  scheduled: (_event, env) => env.sesions, // wrong
} satisfies ExportedHandler;

self.addEventListener("fetch", (event) => {
  event.respondWith(event.env.billing.fetch(event.request));
  event.env.biling; // wrong
});
addEventListener("scheduled", (event) => [event.cron, event.env.LEVEL.length]);
addEventListener("activate", (event) => event.env.LEVL); // wrong
`;

describe("the real compiler", () => {
  const root = scratch();
  const tsc = (cwd: string, ...args: string[]) =>
    start(process.execPath, [join(packageRoot, "node_modules/typescript/bin/tsc"), ...args], cwd).done;

  function check(name: string, files: Record<string, string>) {
    const app = join(root, name);
    writeFiles(app, { "tsconfig.json": TSCONFIG, ...files });
    if (files["waybill.yaml"]) writeFiles(app, { [TYPES_FILE]: declarationsOf(loadManifest(app).data) });
    return tsc(app);
  }

  // The declarations in dist/ are written only on install, and may be older than the source.
  beforeAll(async () => {
    const installed = join(root, "node_modules/waybill");
    for (const file of ["package.json", "globals.d.ts"]) cpSync(join(packageRoot, file), join(installed, file));
    const settings = {
      extends: join(packageRoot, "tsconfig.build.json"),
      compilerOptions: { outDir: join(installed, "dist"), types: [] },
      include: [join(packageRoot, "src/runtime/index.ts")],
    };
    writeFiles(root, { "declarations.json": JSON.stringify(settings) });
    await succeeds(tsc(root, "--project", "declarations.json"));
  });

  test("refuses each misspelt binding, in all three styles, and nothing else", async () => {
    const documented = /```ts\n(.*?)```/s.exec(readFileSync(join(packageRoot, "docs/getting-started.md"), "utf8"))[1];
    const { stdout } = await check("shop", { "waybill.yaml": MANIFEST, "api.ts": HANDLERS, "docs.ts": documented });
    const wrong = HANDLERS.split("\n").flatMap((line, index) => (line.endsWith("wrong") ? `api.ts(${index + 1}` : []));
    expect([...new Set(stdout.match(/^\S+?\(\d+/gm))], stdout).toEqual(wrong);
    expect(stdout).toContain("The manifest has no cache named sesions");
  });

  test("accepts the app that init makes", async () => {
    await succeeds(check("new", { "waybill.yaml": manifestText(starterManifest("new")), "src/web.ts": HANDLER }));
  });

  test("accepts the example, whose types are up to date", async () => {
    const example = join(packageRoot, "examples/file-drop");
    expect(readFileSync(join(example, TYPES_FILE), "utf8")).toBe(declarationsOf(loadManifest(example).data));
    cpSync(example, join(root, "example"), { recursive: true });
    await succeeds(tsc(join(root, "example")));
  });
});

test("--check fails while the file is missing or stale, whatever the stack and line endings", async () => {
  const app = project({ "waybill.yaml": MANIFEST });
  expect(await app.waybill(["types", "--check"])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("missing"),
  });
  await succeeds(app.waybill(["types"]));
  app.write({ [TYPES_FILE]: app.read(TYPES_FILE).replaceAll("\n", "\r\n") });
  await succeeds(app.waybill(["types", "--check", "--stack", "pr-1"]));
  app.edit("waybill.yaml", "STRIPE_KEY", "OTHER_KEY");
  expect((await app.waybill(["types", "--check"])).stderr).toContain("out of date");
  expect(app.read(TYPES_FILE)).toContain("STRIPE_KEY");
});

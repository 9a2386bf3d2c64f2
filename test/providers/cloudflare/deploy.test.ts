import { join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { TYPES } from "../../../providers/cloudflare/resource-facts.ts";
import { rehearse, useStandInCloud } from "../../support/cloud.ts";
import { filesIn, project, succeeds } from "../../support/project.ts";
import { API_HOST, fakeApi } from "./fake-api.ts";

const SECRET = "marker-of-a-secret";
const app = project({
  "waybill.yaml": `name: shop
services:
  api: { entry: api.js, secrets: [TOKEN], calls: [billing], cron: ["0 0 * * 0"] }
  billing: { entry: api.js, public: false, uses: [] }
caches: { sessions: {} }
directories: { uploads: {} }
databases: { main: { migrations: migrations } }
stacks: { prod: { target: cloudflare } }
`,
  "api.js": 'export const onFetch = () => new Response("one");',
  "public/index.html": "<h1>Shop</h1>",
  "migrations/1.sql": "CREATE TABLE notes (body TEXT);",
});
const prod = ["--stack", "prod"];
const pulumi = (...args: string[]) => app.pulumi([...args, ...prod, "--yes", "--skip-preview"]);

let cloud: Awaited<ReturnType<typeof useStandInCloud>>;
let api: ReturnType<typeof fakeApi>;
const objects = (type: string) => cloud.account().objects.filter((object) => object.type === type);
const types = () =>
  cloud
    .account()
    .objects.map(({ type }) => type)
    .sort();
const tables = () =>
  api
    .database(objects(TYPES.database)[0].id)
    .prepare("SELECT name FROM sqlite_master")
    .all()
    .map(({ name }) => name);

beforeAll(async () => {
  cloud = await useStandInCloud(app, (await rehearse(app, "prod")).network);
  api = fakeApi(cloud);
  cloud.network.serve(API_HOST, api.answer);
  await succeeds(app.waybill(["secret", "set", "TOKEN", ...prod], { input: SECRET }));
});

test("without credentials, one message names the variables", async () => {
  const env = { CLOUDFLARE_API_TOKEN: "", CLOUDFLARE_API_KEY: "", CLOUDFLARE_ACCOUNT_ID: "" };
  const { code, stderr } = await app.waybill(["up", "--yes", ...prod], { env });
  expect([code, cloud.account().calls]).toEqual([1, []]);
  expect(stderr).toMatch(/set CLOUDFLARE_API_TOKEN.*set CLOUDFLARE_ACCOUNT_ID/s);
});

test("waybill previews and deploys, and a second up changes nothing", async () => {
  expect(await app.changes(...prod)).toEqual([
    "create cache sessions",
    "create database main",
    "create directory uploads",
    "create service api",
    "create service billing",
  ]);
  expect(cloud.account().calls).toEqual([]);
  const { services } = await app.up(...prod);
  expect(services.api.url).toMatch(/^https:\/\/shop-prod-api-\w+\.rehearsal\.workers\.dev$/);
  expect(services.billing.url).toBeUndefined();
  expect(tables()).toContain("notes");
  expect(JSON.stringify(objects(TYPES.script))).toContain(SECRET);
  expect(Object.values(filesIn(join(app.root, ".waybill"))).join() + app.printed).not.toContain(SECRET);

  const { calls } = cloud.account();
  await app.up(...prod);
  expect(cloud.account().calls).toEqual(calls);
});

test("under plain pulumi, a failing migration stops the Worker from changing", async () => {
  app.write({ "migrations/2.sql": "DROP TABLE missing;" });
  app.edit("waybill.yaml", 'cron: ["0 0 * * 0"]', "env: { NEW: code }");
  const { code, output } = await pulumi("up");
  expect(code).not.toBe(0);
  expect(output).toContain("The migration 2.sql failed");
  expect(cloud.account().calls).not.toContain(`update ${TYPES.script}`);
});

test("plain pulumi deploys, sends an empty list of schedules, and then sees no change", async () => {
  app.write({ "migrations/2.sql": "CREATE TABLE tags (name TEXT);" });
  await succeeds(pulumi("up"));
  expect(tables()).toContain("tags");
  expect(objects(TYPES.cron).map(({ values }) => values.schedules)).toEqual([[], []]);
  // This one previews first.
  await succeeds(app.pulumi(["up", ...prod, "--yes", "--expect-no-changes"]));
});

test("a bucket is emptied only when it is named for deletion", async () => {
  const contents = ["a.txt", "b/c.txt"];
  await cloud.change(({ objects }) =>
    Object.assign(
      objects.find(({ type }) => type === TYPES.bucket),
      { contents },
    ),
  );
  await succeeds(pulumi("destroy", "--exclude-protected"));
  expect(types()).toEqual([TYPES.database, TYPES.bucket, TYPES.namespace]);
  expect((await pulumi("destroy")).code).not.toBe(0);
  expect(objects(TYPES.bucket)[0].contents).toEqual(contents);

  await succeeds(app.waybill(["destroy", "--yes", "--allow-delete", "uploads", ...prod]));
  expect(types()).toEqual([TYPES.database, TYPES.namespace]);
});

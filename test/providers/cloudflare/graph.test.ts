import { expect, test } from "vitest";
import { s3Secret } from "../../../providers/cloudflare/r2-access.ts";
import { TYPES } from "../../../providers/cloudflare/resource-facts.ts";
import { resourcesOfType } from "../../../src/engine/graph/graph.ts";
import { holdsSecret, knownValues } from "../../../src/engine/plugin/properties.ts";
import { graphOf } from "../../support/cloud.ts";
import { project } from "../../support/project.ts";

const files = {
  "waybill.yaml": `name: shop
services:
  api: { entry: api.js, env: { LEVEL: info }, secrets: [TOKEN], calls: [billing], cron: ["@weekly"] }
  billing: { entry: api.js, domain: pay.example.com, uses: [old-cache, old-files, old-data], assets: false }
  report: { entry: api.js, target: aws, calls: [billing], uses: { uploads: read }, assets: false }
caches:
  sessions: {}
  pages: { type: redis }
  old-cache: { existing: 0f2ac74b498b48028cb68387c421e279 }
directories:
  uploads: { region: weur }
  old-files: { existing: old-bucket }
databases:
  main: { migrations: migrations, region: apac }
  orders: { type: postgres }
  old-data: { existing: 7b4e9a52-1c3d-4e5f-8a6b-9c0d1e2f3a4b }
stacks:
  prod: { target: cloudflare }
  pr-1: { target: cloudflare, ephemeral: true }
`,
  "api.js": 'export const onFetch = () => new Response("one");',
  "public/index.html": "<h1>Shop</h1>",
  "migrations/1.sql": "CREATE TABLE notes (body TEXT);",
};
const app = project(files);
const graph = await graphOf(app, "prod", { secrets: { TOKEN: "marker" } });
const ours = graph.resources.filter(({ type }) => type.includes("cloudflare"));
const script = (key: string) => ours.find(({ type, name }) => type === TYPES.script && name === `shop/${key}`);

test("the Graph is the same in another checkout", async () => {
  expect(await graphOf(project(files), "prod", { secrets: { TOKEN: "marker" } })).toEqual(graph);
});

test("URNs and physical names never change", async () => {
  const lines = ours.map(({ urn, inputs, protect }) => {
    const { name, title, scriptName, bucketName } = knownValues(inputs);
    return [urn, name ?? title ?? scriptName ?? bucketName, protect && "protected"].filter(Boolean).join("  ");
  });
  await expect(`${lines.join("\n")}\n`).toMatchFileSnapshot("names.golden.txt");
});

test("secrets and stores' credentials are marked, and go through the secret channel", () => {
  const { bindings } = script("api").inputs;
  const marked = bindings.filter(({ text }) => holdsSecret(text));
  expect(marked.map(({ name }) => name)).toEqual(["TOKEN", "WAYBILL_BINDING_V1_orders", "WAYBILL_BINDING_V1_pages"]);
  expect(bindings.filter(({ type }) => type === "secret_text")).toEqual(marked);
  const masked = JSON.stringify(
    graph.resources.map(({ inputs }) => inputs),
    (_key, value) => (value?.["4dabf18193072939515e22adb298388d"] ? "[secret]" : value),
  );
  const [{ value }] = resourcesOfType(graph, TYPES.token);
  for (const secret of ["marker", value, s3Secret(value)]) expect(masked).not.toContain(secret);
  expect(holdsSecret(script("billing").inputs)).toBe(false);
});

test("existing stores are bound, and not declared", () => {
  expect(script("billing").inputs.bindings).toEqual([
    { name: "old_cache", type: "kv_namespace", namespaceId: "0f2ac74b498b48028cb68387c421e279" },
    { name: "old_data", type: "d1", databaseId: "7b4e9a52-1c3d-4e5f-8a6b-9c0d1e2f3a4b" },
    { name: "old_files", type: "r2_bucket", bucketName: "old-bucket" },
  ]);
  expect(ours.filter(({ name }) => name.includes("old-"))).toEqual([]);
});

test("regions are sent, and the Worker waits for migrations and outlives no bucket's contents", () => {
  expect(resourcesOfType(graph, TYPES.bucket)).toMatchObject([{ location: "weur" }]);
  expect(resourcesOfType(graph, TYPES.database)).toMatchObject([{ primaryLocationHint: "apac" }]);
  const urns = [TYPES.migrations, TYPES.contents].map((type) => resourcesOfType(graph, type)[0].urn);
  expect(script("api").dependencies).toEqual(expect.arrayContaining(urns));
});

test("an ephemeral stack protects nothing", async () => {
  expect((await graphOf(app, "pr-1")).resources.filter(({ protect }) => protect)).toEqual([]);
});

test("a secret that is too long is refused by name and size alone", async () => {
  const refusal = graphOf(app, "prod", { secrets: { TOKEN: "x".repeat(6000) } });
  await expect(refusal).rejects.toThrow(/TOKEN has 6000 bytes(?!.*xxx)/s);
});

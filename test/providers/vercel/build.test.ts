import { randomBytes } from "node:crypto";
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { routesFor } from "../../../providers/vercel/build/routes.ts";
import { resourcesOfType } from "../../../src/engine/graph/graph.ts";
import { holdsSecret } from "../../../src/engine/plugin/properties.ts";
import { packageRoot } from "../../../src/package-files.ts";
import { problemsOf } from "../../plan/app.ts";
import { graphOf } from "../../support/cloud.ts";
import { filesIn, project } from "../../support/project.ts";
import { installTool } from "../../support/tools.ts";
import { secrets, shop } from "./app.ts";

const DEPLOYMENT = "vercel:index/deployment:Deployment";
const OUTPUT = ".waybill/build/prod/api/.vercel/output";
const HANDLER = `export const onFetch = () => new Response("ok");`;

const manifest = (options: string, settings = "{}") =>
  `name: shop\nservices:\n  api: { entry: src/api.ts, ${options} }\nstacks:\n  prod: { target: vercel, vercel: ${settings} }\n`;
const appWith = (options: string, files = {}, settings?: string) =>
  project({ "waybill.yaml": manifest(options, settings), "src/api.ts": HANDLER, ...files });

describe("the Graph", () => {
  test("is the same in every checkout, keeps its names, and marks every secret", async () => {
    const [graph, other] = [await graphOf(shop(), "node", { secrets }), await graphOf(shop(), "node", { secrets })];
    expect(other).toEqual(graph);
    const names = graph.resources.map(({ urn, inputs }) => `${urn} ${inputs.name ?? inputs.domain ?? ""}`.trim());
    await expect(`${names.join("\n")}\n`).toMatchFileSnapshot("resources.golden.txt");

    const variables = graph.resources.filter(({ type }) => type.endsWith(":ProjectEnvironmentVariable"));
    expect(variables).toHaveLength(6);
    for (const { inputs } of variables) expect([inputs.sensitive, holdsSecret(inputs.value)]).toEqual([true, true]);
    expect(JSON.stringify(resourcesOfType(graph, DEPLOYMENT))).not.toContain(secrets.KEY);
  });

  test("has a new deployment for each change that must reach the function, and keeps the address", async () => {
    const deployed = async (options: string, KEY = "one") => {
      const graph = await graphOf(appWith(options), "prod", { secrets: { KEY } });
      return [
        resourcesOfType(graph, DEPLOYMENT)[0].id,
        graph.resources.find(({ name }) => /:address/.test(name)).inputs,
      ];
    };
    const changes = [
      "env: { A: 1 }",
      "env: { A: 2 }",
      "public: false",
      "cron: '@daily'",
      "runtime: edge",
      "secrets: [KEY]",
    ];
    const results = [];
    for (const options of ["", ...changes]) results.push(await deployed(options));
    results.push(await deployed("secrets: [KEY]", "two"));
    expect(new Set(results.map(([id]) => id)).size).toBe(results.length);
    expect(new Set(results.map(([, address]) => address.domain)).size).toBe(1);
  });

  test("applies the team to every resource, and the region to the function", async () => {
    const app = appWith("domain: a.example", {}, "{ teamId: team_1, region: fra1 }");
    const { resources } = await graphOf(app, "prod");
    const teams = resources.filter(({ type }) => type.startsWith("vercel:")).map(({ inputs }) => inputs.teamId);
    expect(teams).toEqual(Array(5).fill("team_1"));
    expect(JSON.parse(app.read(`${OUTPUT}/functions/__waybill.func/.vc-config.json`))).toEqual({
      runtime: "nodejs24.x",
      handler: "server/index.mjs",
      launcherType: "Nodejs",
      shouldAddHelpers: false,
      shouldAddSourcemapSupport: true,
      supportsResponseStreaming: true,
      regions: ["fra1"],
    });
  });
});

test.each(["prod", "edge"])("the manifest in docs/vercel.md deploys its stack %s", async (stack) => {
  const [, written] = /```yaml\n(.*?)```/s.exec(readFileSync(join(packageRoot, "docs/vercel.md"), "utf8"));
  const graph = await graphOf(project({ "waybill.yaml": written, "src/api.ts": HANDLER }), stack);
  expect(resourcesOfType(graph, DEPLOYMENT)).toHaveLength(1);
});

describe("the output", () => {
  test("of a private service has nothing on the CDN, and says that it has no schedule", async () => {
    const app = appWith("public: false", { "public/a.txt": "a" });
    await graphOf(app, "prod");
    expect(Object.keys(filesIn(`${app.root}/${OUTPUT}`)).filter((path) => path.endsWith("a.txt"))).toEqual([
      "functions/__waybill.func/public/a.txt",
    ]);
    expect(JSON.parse(app.read(`${OUTPUT}/config.json`)).crons).toEqual([]);
  });

  test("has routes that Vercel's own validator takes, for thousands of files", async () => {
    const folder = await installTool("@vercel/routing-utils", "6.6.1");
    const require = createRequire(`${folder}/package.json`);
    const { normalizeRoutes, routesSchema } = require(folder);
    const assets = Array.from({ length: 5000 }, (_, index) => [`é (${index})/index.html`, 1, "", "", index % 2 === 0]);
    const routes = routesFor({ key: "api", headers: { "/*1)/": { "X-Rule": "one" } } }, assets);
    const ajv = new (require("ajv"))();
    ajv.validate(routesSchema, routes);
    expect(ajv.errors).toBeNull();
    expect(normalizeRoutes(routes)).toEqual({ routes, error: null });
  });

  test("routes a link to any file to the CDN, and a longer path to the function", () => {
    const name = fc.string({ unit: fc.constantFrom(..."aZ.*+?#%|()[]^$ é"), minLength: 1 });
    const check = fc.property(name, (text) => {
      const routes = routesFor({ key: "api", headers: {} }, [[`f${text}`, 1, "", ""]]);
      const destOf = (path: string) => routes.find(({ src }) => new RegExp(src).test(path)).dest;
      const { pathname } = new URL(`https://a/f${text.replace(/[%?#|[\]^ ]/g, encodeURIComponent)}`);
      expect([destOf(pathname), destOf(`${pathname}x`)]).toEqual([undefined, "/__waybill"]);
    });
    fc.assert(check, { seed: 1 });
  });
});

describe("what Vercel cannot do is refused", () => {
  test.each([
    ["cron: '0 0 1 * mon'", /sets both the day of the month and the day of the week/],
    ["env: { TZ: UTC }", /"TZ" is reserved on Vercel/],
    ["cron: '@daily', secrets: [CRON_SECRET]", /"CRON_SECRET" is reserved/],
    ["port: 80", /"port" does not apply/],
    ["target: node, runtime: edge", /"runtime" does not apply on the target "node"/],
    [`runtime: edge, env: { BIG: ${"x".repeat(6000)} }`, /5 KB for each variable.*BIG \(6003 bytes\)/],
  ])("by the manifest's check: %#", (options, message) => {
    expect(problemsOf(manifest(options), { stack: "prod" })).toEqual([expect.stringMatching(message)]);
  });

  test.each([
    [
      "runtime: edge",
      { "src/api.ts": `import "node:fs"; ${HANDLER}` },
      /node:fs.*edge runtime of vercel has no such module/s,
    ],
    ["runtime: edge, public: false", { "public/a.txt": "a" }, /only from the public CDN/],
    ["runtime: edge, files: [big]", { big: randomBytes(4_500_000) }, /MB compressed/],
    ["headers: { '/*': { X-Price: 'only $5' } }", { "public/a.txt": "a" }, /cannot send "x-price: only \$5"/],
  ])("by the build: %s", async (options, files, message) => {
    await expect(graphOf(appWith(options, files), "prod")).rejects.toThrow(message);
  });

  test("secrets that are too large, by name and size alone", async () => {
    const error = await graphOf(appWith("secrets: [KEY]"), "prod", { secrets: { KEY: "z".repeat(70_000) } }).catch(
      String,
    );
    expect(error).toMatch(/64 KB.*KEY \(70003 bytes\)/);
    expect(error).not.toContain("zzz");
  });
});

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { unzipSync } from "fflate";
import { expect, test, vi } from "vitest";
import { packageOnce, withContents } from "../../../providers/netlify/build/packaging.ts";
import { operations } from "../../../providers/netlify/operations.ts";
import { generatedFile } from "../../../src/bundle/artifact-file.ts";
import { writeArtifact } from "../../../src/bundle/write-artifact.ts";
import { packageRoot } from "../../../src/package-files.ts";
import { loadPlan } from "../../../src/plan/load-plan.ts";
import { graphOf } from "../../support/cloud.ts";
import { project } from "../../support/project.ts";
import { scratch } from "../../support/scratch.ts";
import { withFunctionTools } from "./tools.ts";

const HANDLER = "export const onFetch = () => new Response('hello');";

function app(options = "", files = {}) {
  const manifest = `name: shop\nservices: { web: { entry: web.js, ${options} } }\nstacks: { prod: { target: netlify } }`;
  return project({ "waybill.yaml": manifest, "web.js": HANDLER, ...files });
}

test.each([
  ["env: { url: a }", "keeps the variable url for itself"],
  ["secrets: [AWS_ACCESS_KEY_ID]", "keeps the variable AWS_ACCESS_KEY_ID"],
  ["env: { _A: a }", "Start with a letter"],
  [`env: { A: ${"a".repeat(5001)} }`, "5001 characters"],
  ["build: { external: [sharp] }", "without node_modules"],
  ['runtime: edge, cron: ["@daily"]', "cannot run an edge function on a schedule"],
  ['runtime: edge, env: { A: "[tmpdir]/a" }', "have no disk"],
])("validation refuses case %#, with its reason", (options, reason) => {
  expect(() => loadPlan(app(options).root, "prod")).toThrow(reason);
});

test("the edge refuses node:fs, and names the importer", async () => {
  const edge = app("runtime: edge", { "web.js": `import fs from "node:fs"; export const onFetch = () => fs;` });
  await expect(graphOf(edge, "prod")).rejects.toThrow(/node:fs.*web\.js/s);
});

test("a missing tool is named with the command that installs it, by the build and by doctor", async () => {
  const bare = app();
  await expect(graphOf(bare, "prod")).rejects.toThrow(/npm install --save-dev "@netlify\/zip-it-and-ship-it/);
  expect(await operations.checks(loadPlan(app("runtime: edge").root, "prod"), bare.root)).toMatchObject([
    { name: "@netlify/edge-bundler", ok: false },
    { name: "deno", ok: false },
  ]);
});

test("static files that the CDN would obey, confuse or refuse are listed together", async () => {
  const files = Object.fromEntries(["_redirects", "a#b", "c?d"].map((name) => [`public/${name}`, ""]));
  const build = graphOf(await withFunctionTools(app("", files)), "prod");
  await expect(build).rejects.toThrow(/_redirects: .*a#b: .*c\?d: /s);
});

test("a private function carries its static files, and gives the CDN none", async () => {
  const inner = await withFunctionTools(app("public: false", { "public/a.txt": "private" }));
  await graphOf(inner, "prod");
  const built = join(inner.root, ".waybill/build/prod/web/netlify");
  expect(JSON.parse(readFileSync(join(built, "deploy.json"), "utf8")).files).toEqual({});
  expect(Object.keys(unzipSync(readFileSync(join(built, "functions/web.zip"))))).toContain("public/a.txt");
});

test("Netlify's tool runs again only when its sources or its version change", async () => {
  const build = { buildId: "", files: [], assets: [], warnings: [], folder: join(scratch(), "web") };
  const bundle = generatedFile("bundle", "packed");
  const edgeBundles = { eszip2: { path: bundle.path, digest: bundle.sha256 } };
  const pack = vi.fn(async () => ({ functions: {}, edgeBundles, archives: [bundle] }));
  async function runsAfter(source: string, version: string) {
    const packaged = await packageOnce(build, [generatedFile("main", source)], [version], pack);
    await writeArtifact(build.folder, withContents(build, packaged, { files: {}, generated: [] }).files);
    return pack.mock.calls.length;
  }
  expect([
    await runsAfter("a", "1"),
    await runsAfter("a", "1"),
    await runsAfter("b", "1"),
    await runsAfter("b", "2"),
  ]).toEqual([1, 1, 2, 3]);
});

test("logs says where Netlify shows them", async () => {
  const write = vi.fn();
  await operations.logs({ service: "web", outputs: { site: "shop", siteId: "id", runtime: "node" }, write } as never);
  expect(write.mock.calls.join("")).toContain("NETLIFY_SITE_ID=id npx netlify-cli logs --source functions");
});

test("the manifest in the docs is valid", () => {
  const [, manifest] = /```yaml\n(.*?)```/s.exec(readFileSync(join(packageRoot, "docs/netlify.md"), "utf8"));
  const plan = loadPlan(project({ "waybill.yaml": manifest, "src/api.ts": HANDLER }).root, "prod");
  expect([plan.vendors.netlify, plan.services.api.runtime, plan.services.jobs.cron]).toEqual([
    { team: "my-team" },
    "edge",
    ["0 * * * *"],
  ]);
});

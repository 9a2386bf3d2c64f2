import { existsSync, readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { describe, expect, test } from "vitest";
import { target } from "../../schema/values.ts";
import { addEntry } from "../../src/init/add-entry.ts";
import { initApp } from "../../src/init/init-app.ts";
import { ownSpecs } from "../../src/init/own-source.ts";
import { packageRoot, readPackageJson } from "../../src/package-files.ts";
import { loadPlan } from "../../src/plan/load-plan.ts";
import { filesIn, Project, succeeds } from "../support/project.ts";
import { scratch } from "../support/scratch.ts";

const packageOf = (root: string) => JSON.parse(readFileSync(join(root, "package.json"), "utf8"));
const APP = "name: shop\nservices:\n  api: { entry: api.js }\n";

test("a new app deploys with plain pulumi, and keeps what it stores", async () => {
  const parent = new Project(scratch());
  const { stdout } = await succeeds(parent.waybill(["init", "My café"]));
  expect(stdout).toMatch(/cd 'My café'\n {2}npm install\n {2}npm run dev /);
  const app = new Project(join(parent.root, "My café"));
  app.env = { PULUMI_CONFIG_PASSPHRASE: "test" };
  const env = { PULUMI_CONFIG_PASSPHRASE_FILE: undefined };
  app.edit("waybill.yaml", "entry:", "port: 0\n    entry:");
  await succeeds(app.pulumi(["stack", "init", "local"], { env }));
  await succeeds(app.pulumi(["up", "--yes", "--skip-preview"], { env }));
  const { url } = JSON.parse((await app.pulumi(["stack", "output", "--json"], { env })).stdout).services.web;
  expect(await (await fetch(url)).text()).toBe("Hello! The last visit was never.\n");
  expect(await (await fetch(url)).text()).toMatch(/was \d{4}-/);
}, 300_000);

const PACKAGES = {
  node: [],
  bun: ["bun"],
  cloudflare: ["@pulumi/cloudflare"],
  aws: ["@pulumi/aws"],
  fastly: ["@pulumi/fastly", "@fastly/js-compute"],
  vercel: ["@upstash/pulumi", "@pulumiverse/vercel"],
  netlify: ["@upstash/pulumi", "@netlify/zip-it-and-ship-it"],
};

test.each(target.options)("an app for %s is valid, and has the packages that deploying needs", (name) => {
  const root = scratch();
  const { stacks, notes } = initApp({ root, target: name });
  expect(loadPlan(root, stacks[0].name, { env: {} }).target).toBe(name);
  expect(notes).toEqual([]);
  const { waybill, typescript: _, "@pulumi/pulumi": pulumi, ...others } = packageOf(root).devDependencies;
  expect(Object.keys(others)).toEqual(PACKAGES[name]);
  expect(Object.values(others)).not.toContain("latest");
  expect(resolve(root, waybill.replace("file:", ""))).toBe(packageRoot);
  expect(Boolean(pulumi)).toBe(name !== "node");
});

test("no file is overwritten, and a second run changes nothing", () => {
  const own = { "src/web.ts": "mine", "tsconfig.json": "{}", ".gitignore": "x", "Pulumi.yaml": "name: earlier\n" };
  const root = scratch({
    ...own,
    "package.json": '{\n\t"scripts": {\n\t\t"dev": "vite"\n\t},\n\t"dependencies": { "waybill": "file:w.tgz" }\n}',
  });
  expect(initApp({ root, target: "aws" }).takenScripts).toEqual({ dev: "waybill dev" });
  const files = filesIn(root);
  for (const [path, text] of Object.entries(own)) expect(String(files[path])).toBe(text);
  expect(String(files["package.json"])).toContain('\t\t"dev": "vite",\n\t\t"deploy": "waybill up",');
  expect(packageOf(root).devDependencies.waybill).toBeUndefined();
  expect(loadPlan(root).project).toBe("earlier");
  initApp({ root, target: "aws" });
  expect(filesIn(root)).toEqual(files);
});

test("a manifest keeps its encoding and line endings, and what its new stack lacks is said", () => {
  const text = `\uFEFF${APP}databases: { main: {} }\n`.replaceAll("\n", "\r\n");
  const root = scratch({ "waybill.yml": Buffer.from(text, "utf16le"), "api.js": "" });
  const { notes } = initApp({ root, target: "aws", stack: "prod" });
  expect(readFileSync(join(root, "waybill.yml"), "utf16le")).toBe(`${text}stacks:\r\n  prod:\r\n    target: aws\r\n`);
  expect(packageOf(root).scripts["deploy:prod"]).toBe("waybill up --stack prod");
  expect(notes).toEqual([expect.stringContaining("has no sqlite database")]);
  expect(existsSync(join(root, "src"))).toBe(false);
});

test("an existing app goes on using the tsconfig.json above it", () => {
  const root = join(scratch({ "tsconfig.json": "{}", "app/waybill.yaml": APP }), "app");
  expect(Object.keys(initApp({ root, target: "bun" }).files)).not.toContain("tsconfig.json");
});

test.each([
  [{ "package.json": "{" }, {}, "Cannot read package.json"],
  [{ "waybill.yaml": `${APP}stacks: { prod: { target: aws } }` }, { target: "bun", stack: "prod" }, "runs on aws"],
  [{ "waybill.yaml": `x-all: &all { a: {} }\n${APP}stacks: *all` }, { target: "bun" }, "Add it yourself"],
  [{ "waybill.yaml": APP }, { from: "wrangler.toml" }, "a manifest already"],
  [{}, { target: "bun", stack: "a; b" }, "cannot be a stack's name"],
  [{}, { stack: "prod" }, "Add --target"],
])("a refusal writes nothing: %j %j", (files, request, message) => {
  const root = scratch(files);
  const before = filesIn(root);
  expect(() => initApp({ root, ...request })).toThrow(message);
  expect(filesIn(root)).toEqual(before);
});

test.each([
  ["a.yaml", "a: 1 # one", "a: 1 # one\nstacks:\n  p:\n    t: x"],
  ["a.yaml", "stacks: # none\nb: 1\n", "stacks: # none\n  p:\n    t: x\nb: 1\n"],
  ["a.yaml", "stacks:\n    q:\n\n# b\nb: 1\n", "stacks:\n    q:\n    p:\n        t: x\n\n# b\nb: 1\n"],
  ["a.yaml", "a: |\n  text\n", "a: |\n  text\nstacks:\n  p:\n    t: x\n"],
  ["a.yaml", "stacks: { q: {} } # c\n", "stacks: { q: {}, p: { t: x } } # c\n"],
  ["a.yaml", "stacks: null\n", "stacks: { p: { t: x } }\n"],
  ["a.json", '{"a":null}', '{"a":null, "stacks":{"p":{"t":"x"}}}'],
  ["a.json", '{\n  "stacks": {}\n}', '{\n  "stacks": {\n    "p": {\n      "t": "x"\n    }\n  }\n}'],
  ["a.json", '{\n "a": 1 // one\n}', '{\n "a": 1, // one\n "stacks": {\n  "p": {\n   "t": "x"\n  }\n }\n}'],
  ["a.json", '{\n "a": 1,\n}', '{\n "a": 1,\n "stacks": {\n  "p": {\n   "t": "x"\n  }\n },\n}'],
])("an entry is added to %s %j in its own layout", (file, before, after) => {
  expect(addEntry(before, file, ["stacks", "p"], { t: "x" })).toBe(after);
});

describe("the dependency on Waybill", () => {
  const pinned = readPackageJson().dependencies["@pulumi/pulumi"];
  test.each([
    ["git+ssh://git@example.com/a/waybill.git#0a1b", "git+ssh://git@example.com/a/waybill.git#0a1b"],
    ["git+https://ada:token@example.com/waybill.git", "git+https://example.com/waybill.git"],
    ["file:waybill.tgz", "file:../waybill.tgz"],
  ])("names where it came from: %s", (resolved, waybill) => {
    const lock = JSON.stringify({ packages: { "node_modules/waybill": { resolved } } });
    const owner = scratch({ "node_modules/.package-lock.json": lock, "waybill.tgz": "" });
    expect(ownSpecs(join(owner, "app"), join(owner, "node_modules/waybill"))).toEqual({ waybill, pulumi: pinned });
  });

  test("is never a bare version", () => {
    const owner = scratch({ "package.json": '{ "dependencies": { "waybill": "^0.1.0" } }' });
    expect(ownSpecs(join(owner, "app"), join(owner, "node_modules/waybill")).waybill).toBe(
      "file:../node_modules/waybill",
    );
  });
});

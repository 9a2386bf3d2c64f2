import { readFileSync } from "node:fs";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { checkBuild } from "../../../providers/cloudflare/check-build.ts";
import { cloudflareCron } from "../../../providers/cloudflare/cron.ts";
import { COMPATIBILITY } from "../../../providers/cloudflare/target.ts";
import { parseCron } from "../../../src/plan/cron.ts";
import { loadPlan } from "../../../src/plan/load-plan.ts";
import { scratch } from "../../support/scratch.ts";

function plan({ api = {}, services = {}, stack = {}, ...rest }) {
  const manifest = {
    name: "shop",
    services: { api: { entry: "api.js", ...api }, ...services },
    stacks: { prod: { target: "cloudflare", ...stack } },
    ...rest,
  };
  return loadPlan(scratch({ "api.js": "", "waybill.json": JSON.stringify(manifest, null, 2) }), "prod", { env: {} });
}

const variables = (count: number) =>
  Object.fromEntries(Array.from({ length: count }, (_, index) => [`V${index}`, "v"]));
const schedules = (count: number) =>
  Array.from({ length: count }, (_, index) => `${index % 60} ${Math.floor(index / 60)} * * *`);

describe("validate", () => {
  test.each([
    ["BIG has 5122 bytes", { api: { env: { BIG: "é".repeat(2561) } } }],
    ["takes 129 variables", { api: { env: variables(128), secrets: ["ONE"] } }],
    ["may have 250 schedules", { api: { cron: schedules(251) } }],
    ['repeats "@hourly"', { api: { cron: ["@hourly", "0 * * * *"] } }],
    ["both be the Worker's binding a_b", { caches: { "a-b": {}, "a.b": {} } }],
    ["kept for Waybill's own", { api: { env: { WAYBILL_ASSETS: "x" } } }],
    ["would make this service public", { api: { public: false, domain: "a.example.com" } }],
    ["not a custom domain", { api: { domain: "a.b.workers.dev" } }],
    ["cannot be made read-only", { api: { uses: { main: "read" } }, databases: { main: { raw: true } } }],
    ["not the id of a KV namespace", { caches: { old: { existing: "my-title" } } }],
    ["not the id of a D1 database", { databases: { old: { existing: "my-name" } } }],
    ['no region "us-east-1"', { directories: { files: { region: "us-east-1" } } }],
    ["already has its region", { directories: { files: { existing: "old", region: "weur" } } }],
    ["not an account id", { stack: { cloudflare: { accountId: "me@example.com" } } }],
    [
      "no way to reach it",
      { api: { public: false }, services: { web: { entry: "api.js", target: "node", calls: ["api"] } } },
    ],
  ])("refuses, saying: %s", (message, manifest) => {
    expect(() => plan(manifest)).toThrow(message);
  });

  test("warns of what needs the paid plan or a domain, and of nothing else", () => {
    expect(plan({ api: { env: variables(63), cron: schedules(5) } }).warnings).toEqual([]);
    expect(
      plan({ api: { env: variables(63), cron: schedules(6) }, caches: { edge: { type: "native" } } }).warnings,
    ).toEqual([
      expect.stringContaining("65 variables"),
      expect.stringContaining("only on custom domains"),
      expect.stringContaining("6 schedules"),
    ]);
  });

  test("a Worker is minified unless the manifest says otherwise", () => {
    expect(
      [plan({}), plan({ api: { build: { minify: false } } })].map(({ services }) => services.api.build.minify),
    ).toEqual([true, false]);
  });
});

describe("build", () => {
  const check = (...files: [string, number][][]) =>
    checkBuild(
      { files: files.flat().map(([path, size]) => ({ path, size })), warnings: [] },
      { service: { key: "api" } },
    );
  const assets = (count: number) => Array.from({ length: count }, (_, index) => [`public/${index}`, 1]);
  const MIB = 2 ** 20;

  test("refuses what Cloudflare would, or would not apply", () => {
    expect(() =>
      check([
        ["worker.js", 32 * MIB],
        ["a.wasm", 32 * MIB],
      ]),
    ).toThrow("64.0 MiB of code");
    expect(() => check([["public/film.mp4", 25 * MIB + 1]])).toThrow("film.mp4");
    expect(() => check([["public/_redirects", 1]])).toThrow("rules would not be applied");
    expect(() => check(assets(100_001))).toThrow("100001 static files");
  });

  test("warns above the free plan's number of files", () => {
    expect(check(assets(20_000), [["worker.js.map", 70 * MIB]]).warnings).toEqual([]);
    expect(check(assets(20_001)).warnings).toEqual([expect.stringContaining("Workers Paid")]);
  });
});

test("a schedule keeps its meaning, with no number for a weekday", () => {
  expect(["0 0 * * 0", "0 0 * * 7", "*/5 9-17 1 * 5-7"].map(cloudflareCron)).toEqual([
    "0 0 * * SUN",
    "0 0 * * SUN",
    "*/5 9-17 1 * SUN,FRI,SAT",
  ]);
  const list = (min: number, max: number) => fc.uniqueArray(fc.integer({ min, max }), { minLength: 1 }).map(String);
  const property = fc.property(list(0, 59), list(0, 23), list(1, 12), list(0, 7), (minute, hour, month, weekday) => {
    const written = `${minute} ${hour} * ${month} ${weekday}`;
    expect(parseCron(cloudflareCron(written))).toEqual(parseCron(written));
    expect(cloudflareCron(written)).toMatch(/ [A-Z,]+$/);
  });
  fc.assert(property, { seed: 1 });
});

test("the manifest in the docs is valid, with no warning", () => {
  const page = readFileSync(new URL("../../../docs/cloudflare.md", import.meta.url), "utf8");
  const root = scratch({
    "waybill.yaml": /```yaml\n(.*?)```/s.exec(page)[1],
    "src/api.js": "",
    "migrations/1.sql": "",
  });
  expect(loadPlan(root, "prod", { env: {} })).toMatchObject({ target: "cloudflare", warnings: [] });
  expect(page).toContain(`compatibility date is ${COMPATIBILITY.compatibilityDate}`);
});

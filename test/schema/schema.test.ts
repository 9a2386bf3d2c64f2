import { readFileSync } from "node:fs";
import { Ajv } from "ajv";
import { expect, test } from "vitest";
import { parse } from "yaml";
import { manifestJsonSchema } from "../../schema/json-schema.ts";
import { literalService, literalStack, literalStores } from "../../schema/literal.ts";
import { parseManifest } from "../../src/manifest/load.ts";
import { HEAD, planOf } from "../plan/app.ts";

const read = (path) => readFileSync(new URL(path, import.meta.url), "utf8");
const committed = JSON.parse(read("../../schema/waybill.schema.json"));
const accepts = new Ajv({ allowUnionTypes: true }).compile(committed);
const manual = read("../../docs/manifest.md");
const examples = [...manual.matchAll(/```yaml\n(.*?)```/gs)].map(([, text]) => text);

test("the JSON Schema is current (node scripts/write-schema.ts)", () => {
  expect(committed).toEqual(manifestJsonSchema());
});

test.each([
  read("every-section.yaml"),
  ...examples,
  `x-a: &a { port: "80", workers: $N || 2, public: "false", env: { A: 1.10, B: true } }\n${HEAD}    <<: *a`,
])("the reader and the JSON Schema both accept manifest %#", (text) => {
  expect(parseManifest(text, "waybill.yaml").data.name).toMatch(/\w/);
  expect(accepts(parse(text, { merge: true })), JSON.stringify(accepts.errors)).toBe(true);
});

test.each(["databses: {}", "    port: high", "    domain: a/b", "caches: { a: { type: disk } }"])(
  "both refuse %s",
  (rest) => {
    expect(() => parseManifest(HEAD + rest, "waybill.yaml")).toThrow(/waybill.yaml:5:/);
    expect(accepts(parse(HEAD + rest))).toBe(false);
  },
);

test.each(examples)("the manual's example %# plans", (text) => {
  expect(planOf(text)).toMatchObject({ services: { api: { entry: ["src/api.ts"] } }, warnings: [] });
});

test("the manual's expressions give what it says", () => {
  const table = manual.split("| Expression |")[1].split("\n\n")[0].split("\n").slice(2);
  expect(table.length).toBeGreaterThan(0);
  for (const row of table) {
    const [, source, , result] = row.split(/(?<!\\)\|/).map((cell) => cell.trim().replace(/`|\\|\(empty\)/g, ""));
    const plan = planOf(`${HEAD}    env: { X: "${source}" }`, { env: { A: "on", EMPTY: "" } });
    expect(plan.services.api.env.X).toBe(result);
  }
});

test("the manual names every key", () => {
  const keys = [literalService, literalStack, ...Object.values(literalStores)].flatMap(({ shape }) =>
    Object.keys(shape),
  );
  expect(keys.filter((key) => !manual.includes(`\`${key}\``))).toEqual([]);
});

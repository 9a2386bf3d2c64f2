import fc from "fast-check";
import { expect, test } from "vitest";
import { parseDotenv } from "../../src/manifest/dotenv.ts";
import { findManifest, parseManifest } from "../../src/manifest/load.ts";
import { ManifestError } from "../../src/manifest/problems.ts";
import { errorOf, HEAD, planOf, problemsOf } from "../plan/app.ts";
import { scratch } from "../support/scratch.ts";

const CLEAN = `${HEAD}    port: 8080\n    env: { A: é }\ndirectories:\n  uploads: {}\n`;
const JSON_WITH_COMMENTS = `// shop
{\t"name": "shop", /* "x": 1 */
\t"services": {"api": {"entry": "src//api.ts", "port": 8080, "env": {"A": "\\u00e9",},},},
\t"directories": {"uploads": null},
}`;

test.each([
  ["a byte-order mark", `\uFEFF${CLEAN}`],
  ["UTF-16LE", Buffer.from(`\uFEFF${CLEAN}`, "utf16le")],
  ["UTF-16BE with no mark", Buffer.from(CLEAN, "utf16le").swap16()],
  ["CRLF", CLEAN.replaceAll("\n", "\r\n")],
  ["an empty entry", CLEAN.replace(" {}", "")],
  ["a quoted number", CLEAN.replace("8080", '"8080"')],
  ["a merge", `x-base: &base { port: 8080, entry: other.ts }\n${CLEAN.replace("port: 8080", "<<: *base")}`],
  ["comments and trailing commas in JSON", JSON_WITH_COMMENTS, "waybill.json"],
])("%s gives the same Plan", (_, content, name = "waybill.yaml") => {
  expect(planOf(content, { name })).toEqual(planOf(CLEAN));
});

test("text stays as written, and a driver's options keep their types", () => {
  const plan = planOf(`${HEAD}    env: { A: 012345, B: 1.10, C: True, D: 123456789012345678901, E: no }
caches: { own: { module: ./own.ts, options: { ratio: 1.50 } } }`);
  expect(plan.services.api.env).toEqual({ A: "012345", B: "1.10", C: "True", D: "123456789012345678901", E: "no" });
  expect(plan.caches.own.custom.options).toEqual({ ratio: 1.5 });
});

const aliasBomb = Array.from({ length: 12 }, (_, i) => `x-${i}: &a${i} [${Array(9).fill(i ? `*a${i - 1}` : 1)}]`);

test.each([
  [`${HEAD}databses: {}`, /^5:1 .*Did you mean "databases"/],
  [`${HEAD}    entry: src/api.ts`, /^5:5 .*also on line 4/],
  [`${HEAD}    port: 70000`, /^5:11 .*0 to 65535/],
  [`${HEAD}    env: { A: }`, /^5:12 .*cannot be empty/],
  [`${HEAD}    env: { A: $B || }`, /^5:15 .*needs a value/],
  [`${HEAD}    assets: [outdir]`, /^5:5 .*quotes/],
  [`${HEAD}caches: { a: [{ type: rediss }] }`, /^5:23 .*Did you mean "redis"/],
  [`${HEAD}caches: { ../a: {} }`, /^5:11 .*cannot be a key/],
  [`${HEAD}    env: { __proto__: x }`, /^5:12 .*reserves/],
  [`${HEAD}stacks: { other: { services: { api: { prot: 1 } } } }`, /^5:39 .*Did you mean "port"/],
  [`x-a: &a\n  workers: 0\n${HEAD}    <<: *a`, /^2:12 /],
  ["name: shop\nservices:\n  api: {}", /^3:3 services.api.entry is missing/],
  [`${HEAD}---\nname: other`, /^5:1 A second document/],
  [`${HEAD}x-a: &a [*a]`, /inside its own anchor/],
  [Buffer.from(`${HEAD}# é!`, "latin1"), /^5:3 .*UTF-8/],
  [HEAD.replace("name: ", "name:\u00a0"), /^1:6 .*no-break space/],
  [`\`\`\`yaml\n${HEAD}`, /^1:1 .*code fence/],
  [aliasBomb.join("\n"), /Aliases expand/],
  [`a: ${"[".repeat(200)}${"]".repeat(200)}`, /32 levels/],
  ["#".repeat(300_000), /256 KiB/],
])("refusal %#", (manifest, expected) => {
  expect(problemsOf(manifest)).toEqual([expect.stringMatching(expected)]);
});

test("schema and planning problems come at once, without those that only follow from others", () => {
  const manifest = `${HEAD}    prot: 1\n    uses: [main]\n    cron: [never]\ndatabses: { main: {} }`;
  expect(problemsOf(manifest).map((problem) => problem.split(" ")[0])).toEqual(["5:5", "7:12", "8:1"]);
  expect(errorOf(manifest).message).toContain("  5 |     prot: 1\n    |     ^");
});

test.each(["mysql://u:hunter2@h/db", "postgres://u:hunter2/ #x@h", "u:hunter2@h", "x://h?password=hunter2"])(
  "an error does not quote the password of %s",
  (url) => {
    expect(errorOf(`${HEAD}databases: { a: { type: postgres, url: "${url}" } }`).message).not.toContain("hunter2");
  },
);

test("two manifests in one folder are refused", () => {
  expect(findManifest(scratch())).toBeUndefined();
  expect(() => findManifest(scratch({ "waybill.yaml": "", "waybill.json": "" }))).toThrow(/more than one/);
});

test("a damaged manifest is read or refused, and never crashes the reader", () => {
  const damage = fc.string({ unit: fc.constantFrom(..."{}[]:,&*!|>'\"#-?%<$ \n\ta1"), maxLength: 4 });
  const property = fc.property(fc.nat(CLEAN.length), fc.nat(8), damage, (at, cut, text) => {
    try {
      parseManifest(CLEAN.slice(0, at) + text + CLEAN.slice(at + cut), "waybill.yaml");
    } catch (error) {
      expect(error).toBeInstanceOf(ManifestError);
      expect(error.problems.length).toBeGreaterThan(0);
    }
  });
  fc.assert(property, { seed: 1, numRuns: 400 });
});

test(".env files are read as people write them, and their errors quote nothing", () => {
  const text = `\uFEFF# note\r\nexport A = one # note\r\nB="x\\ny" \r\nC='p#q\nr'\nD=\nE=a#b`;
  expect(Object.fromEntries(parseDotenv(text, ".env"))).toEqual({ A: "one", B: "x\ny", C: "p#q\nr", D: "", E: "a#b" });
  expect(() => parseDotenv('A=1\nB="hunter2', ".env")).toThrow(
    /^\.env:2:3: This quote is never closed\.\n {2}Close it\.$/,
  );
});

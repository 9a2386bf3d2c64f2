import fc from "fast-check";
import { parse } from "smol-toml";
import { expect, test } from "vitest";
import { cloudflareCron } from "../../../providers/cloudflare/cron.ts";
import { crontabOf } from "../../../providers/cloudflare/wrangler/cron.ts";
import { literal } from "../../../src/init/from/conversion.ts";
import { evaluateExpression } from "../../../src/manifest/expression.ts";
import { converted } from "./converted.ts";

const [KV, OTHER_KV, D1] = ["a".repeat(32), "1".repeat(32), "11111111-2222-3333-4444-555555555555"];
const TOML = `
name = "shop"
main = "src/index.js"
compatibility_date = "2024-01-01"
routes = [{ pattern = "shop.example.com", custom_domain = true }, "example.com/shop/*"]
vars = { GREETING = "$HOME", LIMITS = { max = 5 } }
triggers = { crons = ["0 4 * * 1", "0 0 L * *"] }
kv_namespaces = [{ binding = "SESSIONS", id = "${KV}", preview_id = "${OTHER_KV}" }]
r2_buckets = [{ binding = "FILES", bucket_name = "shop-files" }, { binding = "EU", bucket_name = "eu-files", jurisdiction = "eu" }]
d1_databases = [{ binding = "DB", database_name = "shop", database_id = "${D1}" }]
durable_objects = { bindings = [{ name = "ROOM", class_name = "Room" }] }

[env.staging]
workers_dev = false
vars = { DEBUG = "1" }
kv_namespaces = [{ binding = "SESSIONS", id = "${OTHER_KV}" }, { binding = "AUTO" }]
`;
const APP = { "src/index.js": "", "migrations/0001.sql": "DROP TABLE a", "public/a": "", ".dev.vars": "TOKEN=marker" };

test.each([
  ["wrangler.toml", TOML],
  ["wrangler.jsonc", `\uFEFF// A comment\r\n${JSON.stringify(parse(TOML)).replace(/}$/, ",}")}`],
])("%s: stores are bound, and each environment is a stack", (file, text) => {
  const { plan, notes } = converted({ [file]: text, ...APP });
  const live = plan("cloudflare");
  expect(live.services.web).toMatchObject({
    env: { GREETING: "$HOME", LIMITS: '{"max":5}' },
    cron: ["0 4 * * sun"],
    domain: "shop.example.com",
    secrets: ["TOKEN"],
  });
  expect(live.services.web.assets).toBeUndefined();
  expect([live.caches.SESSIONS, live.directories.FILES, live.databases.DB]).toMatchObject(
    [KV, "shop-files", D1].map((existing) => ({ existing, raw: true })),
  );
  expect(live.databases.DB.migrations).toBeUndefined();
  expect(plan().caches.SESSIONS.existing).toBeUndefined();

  expect(() => plan("staging")).toThrow("STAGING_AUTO_ID, which is not set");
  const staging = plan("staging", { STAGING_AUTO_ID: KV });
  expect(staging.services.web).toMatchObject({
    uses: { AUTO: "write", SESSIONS: "write" },
    public: false,
    cron: ["0 4 * * sun"],
  });
  expect([staging.services.web.env, staging.databases, staging.directories]).toEqual([{ DEBUG: "1" }, {}, {}]);
  expect(staging.caches).toMatchObject({ SESSIONS: { existing: OTHER_KV }, AUTO: { raw: true } });

  const listed = [
    "durable_objects",
    "example.com/shop/*",
    "cron[1]",
    "migrations of DB",
    '"shop-staging"',
    "EU was left out",
  ];
  for (const words of listed) expect(notes).toContain(words);
  expect(notes).not.toContain("marker");
});

test.each([
  ["0 0 * * 1", "SUN"],
  ["0 0 * * 2-6", "MON,TUE,WED,THU,FRI"],
  ["0 0 * * 7,1", "SUN,SAT"],
  ["0 0 * * 2/2", "MON,WED,FRI"],
  ["0 0 * * */3", "SUN,WED,SAT"],
  ["0 0 * * Fri", "FRI"],
])("the trigger %s fires on the same days", (trigger, days) => {
  expect(cloudflareCron(crontabOf(trigger))).toBe(`0 0 * * ${days}`);
});

test("a variable's text is never taken for an expression", () => {
  const piece = fc.constantFrom("$", "A", "[git]", "(", "!", "'", '"', " || ", ")", "\n");
  const scope = { variable: () => "set", placeholder: () => "filled" };
  const survives = (pieces: string[]) => evaluateExpression(literal(pieces.join("")), scope) === pieces.join("");
  fc.assert(fc.property(fc.array(piece), survives), { seed: 1, numRuns: 2000 });
});

test.each([
  ["wrangler.toml", 'name = "a"\nmain = src', "wrangler.toml:2:8"],
  ["wrangler.json", '{\n"name" "a"}', "wrangler.json:2:8"],
  ["wrangler.json", '{"kv_namespaces": [{}]}', "kv_namespaces[0].binding"],
  ["wrangler.toml", "\n", "is empty"],
  ["package.json", "{}", 'no "shovel" key'],
  ["other.json", "{}", "Cannot tell whose"],
])("%s %j is refused with its cause", (file, text, message) => {
  expect(() => converted({ [file]: text })).toThrow(message);
});

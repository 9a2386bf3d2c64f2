import { join } from "node:path";
import { setImmediate } from "node:timers/promises";
import { describe, expect, test } from "vitest";
import { vendors } from "../../providers/index.ts";
import { loadVendorModule } from "../../providers/load.ts";
import { factsOf } from "../../providers/lookup.ts";
import { summarizeSteps } from "../../src/engine/changes.ts";
import { guardDestroy, guardUpdate } from "../../src/engine/data-guard.ts";
import { graphOfApp } from "../../src/engine/graph/app-graph.ts";
import { stepsBetween } from "../../src/engine/graph/graph-steps.ts";
import { SECTIONS } from "../../src/engine/outputs.ts";
import { checkDeletions, checkStoreKeys } from "../../src/engine/store-identity.ts";
import { loadPlan } from "../../src/plan/load-plan.ts";
import { project } from "../support/project.ts";

const app = project({ "api.js": "export const onFetch = () => new Response();", "theirs/data.sqlite": "" });

/** The Graph of these stores alone. */
async function stackOf(stores: object, { target = "node", ephemeral = false } = {}) {
  // Lets the last recording remove its listener.
  await setImmediate();
  const services = { api: { entry: "api.js", uses: [] } };
  app.write({
    "waybill.json": JSON.stringify({ name: "shop", services, ...stores, stacks: { prod: { target, ephemeral } } }),
  });
  const plan = { ...loadPlan(join(app.root, "waybill.json"), "prod", { env: {} }), services: {} };
  return { plan, graph: await graphOfApp({ plan, paths: { root: app.root, appDir: app.root } }) };
}
type Stack = Awaited<ReturnType<typeof stackOf>>;

function guard(before: Stack, { plan, graph }: Stack, allowed: string[] = []) {
  const steps = stepsBetween(before.graph, graph);
  checkStoreKeys(plan, before.graph.resources);
  checkDeletions(plan, steps);
  return guardUpdate(summarizeSteps(steps, plan), allowed, plan.ephemeral);
}

const holdersOf = ({ graph }: Stack) => graph.resources.filter(({ type }) => factsOf(type)?.holdsData);

const REGIONS = { aws: "eu-north-1", cloudflare: "weur", fastly: "EU", neon: "aws-eu-central-1", upstash: "eu-west-1" };
const EXISTING = {
  "cloudflare kv": "0".repeat(32),
  "cloudflare sqlite": "00000000-0000-4000-8000-000000000000",
  "fastly kv": "0".repeat(22),
  "local sqlite": "theirs/data.sqlite",
  "local redis": "redis://127.0.0.1:1",
  "local postgres": "postgres://app:secret@127.0.0.1:1/app",
  "neon postgres": "postgres://app:secret@ep-a-1.us-east-1.aws.neon.tech/app",
  "upstash kv": "https://a-1.upstash.io?_token=secret",
  "upstash redis": "https://a-1.upstash.io?_token=secret",
};

const backends = vendors.flatMap(({ name: provider, targets, backends }) =>
  backends
    .filter(({ type }) => type !== "native" && type !== "memory")
    .map(({ kind, type, takes }) => ({ provider, kind, type, takes, target: targets[0]?.name ?? "node" })),
);

function stackWith({ provider, kind, type, target }: (typeof backends)[number], settings = {}, ephemeral = false) {
  const store = { provider, ...(kind !== "directory" && { type }), ...settings };
  return stackOf({ [SECTIONS[kind]]: { kept: store } }, { target, ephemeral });
}

function expectGuarded(before: Stack, after: Stack) {
  expect(() => guard(before, after)).toThrow("--allow-delete kept");
  expect(guard(before, after, ["kept"])).toEqual(holdersOf(before).map(({ urn }) => urn));
}

describe.each(backends)("$provider's $kind of the type $type", (backend) => {
  const { provider, kind, type, takes } = backend;

  test("is protected unless the stack is ephemeral", async () => {
    const [durable, ephemeral] = [await stackWith(backend), await stackWith(backend, {}, true)];
    expect(new Set(holdersOf(durable).map(({ protect }) => protect))).toEqual(new Set([true]));
    expect(new Set(holdersOf(ephemeral).map(({ protect }) => protect))).toEqual(new Set([false]));
    expect(guardDestroy(durable.graph.resources, []).deleted).toEqual([]);
    expect(guardDestroy(ephemeral.graph.resources, []).kept).toEqual([]);
    expect(() => guard(durable, ephemeral)).toThrow("would lose its protection");
  });

  test("is guarded when it is dropped, or takes another type or provider", async () => {
    const before = await stackWith(backend);
    expectGuarded(before, await stackOf({}));
    // Upstash's two types are one database.
    const others = backends.filter((other) => other.kind === kind && other !== backend);
    for (const other of others.filter((other) => provider !== "upstash" || other.provider !== provider)) {
      expectGuarded(before, await stackWith(other));
    }
  });

  test("is guarded against each input that forces a replacement", async () => {
    const before = await stackWith(backend);
    for (const { urn, type } of holdersOf(before)) {
      for (const input of factsOf(type).replaceOn) {
        const graph = structuredClone(before.graph);
        graph.resources.find((resource) => resource.urn === urn).inputs[input] = "another";
        expect(() => guard(before, { ...before, graph })).toThrow(`as its ${input} changed`);
      }
    }
  });

  for (const option of takes) {
    test(`is guarded against a new ${option}`, async () => {
      const value =
        { region: REGIONS[provider], path: "elsewhere" }[option] ?? EXISTING[`${provider} ${type}`] ?? "theirs";
      const [before, after] = [await stackWith(backend), await stackWith(backend, { [option]: value })];
      expect(() => guard(before, after)).toThrow("--allow-delete kept");
      // A replacement that keeps its name must delete first. Waybill's own plugin always does.
      for (const { op, old, new: next, type } of stepsBetween(before.graph, after.graph)) {
        // The engine deletes its dependents first too.
        if (!factsOf(type)?.holdsData) continue;
        const name = ["name", "bucket", "databaseName"].find((key) => old?.inputs[key]);
        // A table's name is its region's alone, and R2 refuses the move.
        if (op !== "replace" || /^waybill:|:Table$|:R2Bucket$/.test(type) || old.inputs[name] !== next.inputs[name])
          continue;
        expect(next, type).toMatchObject({ deleteBeforeReplace: true });
      }
    });
  }
});

test("each vendor says how to find what an interrupted create of each of its plugin's types made", () => {
  for (const { name, resources } of vendors) {
    const { leftovers = {} } = loadVendorModule(name, "infra/account")?.account ?? {};
    const types = Object.keys(resources).filter((type) => !type.startsWith("waybill:"));
    expect(Object.keys(leftovers).sort()).toEqual(types.sort());
    expect(types.filter((type) => resources[type].holdsData && leftovers[type] === "repeatable")).toEqual([]);
  }
});

describe("renaming", () => {
  const from = (renamedFrom: string) => ({ renamedFrom });
  const edit = async (before: object, after: object, allowed?: string[]) =>
    guard(await stackOf({ directories: before }), await stackOf({ directories: after }), allowed);

  test.each([
    ["a rename", { a: {} }, { b: from("a") }],
    ["a second rename", { b: from("a") }, { c: from("a") }],
    ["a swap that is spelt out", { a: {}, b: {} }, { a: from("b"), b: from("a") }],
    ["a rename back that is spelt out", { b: from("a") }, { a: from("a") }],
    ["dropping the line after that", { a: from("a") }, { a: {} }],
  ])("%s keeps the data", async (_name, before, after) => {
    expect(await edit(before, after)).toEqual([]);
  });

  test.each([
    ["removing the line", { b: from("a") }, { b: {} }, "no entry has `renamedFrom: a`"],
    ["naming the last key, not the first", { b: from("a") }, { c: from("b") }, "no entry has `renamedFrom: a`"],
    ["two claims on one identity", { a: {} }, { b: from("a"), c: from("a") }, "both claim"],
    ["reusing the old key beside it", { b: from("a") }, { a: {}, b: from("a") }, "both claim"],
    ["reusing the old key in its place", { b: from("a") }, { a: {} }, '"a" would get the data of "b"'],
    ["removing the lines of a swap", { a: from("b"), b: from("a") }, { a: {}, b: {} }, "would get the data of"],
  ])("%s is refused", async (_name, before, after, message) => {
    await expect(edit(before, after)).rejects.toThrow(message);
  });

  test("a rename with a new type is guarded under the new key", async () => {
    const [before, after] = [
      await stackOf({ caches: { a: {} } }),
      await stackOf({ caches: { b: { ...from("a"), type: "redis" } } }),
    ];
    expect(() => guard(before, after)).toThrow(/"b" would be replaced.*--allow-delete b/s);
  });

  test("--allow-delete does not delete what the manifest goes on to use", async () => {
    await expect(edit({ a: { path: "files" } }, { b: { path: "files" } }, ["a"])).rejects.toThrow("would delete files");
    const before = await stackOf({ directories: { a: {} } }, { target: "aws" });
    const after = await stackOf(
      { directories: { a: { existing: holdersOf(before)[0].outputs.id } } },
      { target: "aws" },
    );
    expect(() => guard(before, after, ["a"])).toThrow("Remove `existing`");
  });
});

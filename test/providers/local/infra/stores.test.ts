import { ComponentResource, output, runtime } from "@pulumi/pulumi";
import { beforeAll, expect, test } from "vitest";
import type { Consumer, StoreRequest } from "../../../../providers/infra.ts";
import { infra } from "../../../../providers/local/infra/index.ts";
import type { StorePlan } from "../../../../src/plan/plan.ts";
import { scratch } from "../../../support/scratch.ts";

const root = scratch({ "app/sql/1.sql": "SELECT 1", "app/old.db": "" });

beforeAll(() =>
  runtime.setMocks({
    newResource: ({ name, inputs }) => ({ id: name, state: { port: 1, url: "writes", readUrl: "reads", ...inputs } }),
    call: () => ({}),
  }),
);

function provision(store: Partial<StorePlan>, inputs: StoreRequest["inputs"] = {}) {
  const parent = new ComponentResource("test:index:Store", "main");
  return infra.store({
    name: "main",
    parent,
    inputs,
    dataOptions: { parent, protect: true },
    paths: { root, appDir: `${root}/app` },
    stack: { stack: "local" },
    store: { key: "main", physicalName: "shop-main", ...store },
  } as StoreRequest);
}

const resolved = (value: unknown) => new Promise((resolve) => output(value).apply(resolve));
const reader = { access: "read" } as Consumer;

test("a reader of Postgres gets the read-only URL, after migrations that use the other", async () => {
  const { resources, outputs, bind } = provision({ type: "postgres", migrations: "sql" });
  expect(await resolved(bind(reader).secrets)).toEqual({ url: "reads" });
  expect(bind(reader).dependsOn).toContain(resources.migrations);
  expect(await resolved(Reflect.get(resources.migrations ?? {}, "url"))).toBe("writes");
  expect(await resolved(outputs)).toEqual({
    path: ".waybill/data/local/shop-main.postgres",
    host: "127.0.0.1",
    port: 1,
  });
});

test("a store that exists already is bound and migrated, never created", () => {
  const sqlite = provision({ type: "sqlite", migrations: "sql" }, { existing: "old.db" });
  expect(Object.keys(sqlite.resources)).toEqual(["migrations"]);
  expect(sqlite.bind(reader).descriptor).toEqual({ path: "app/old.db" });
  expect(provision({ type: "redis" }, { url: "given" }).bind(reader)).toEqual({
    descriptor: { prefix: "shop-main" },
    secrets: { url: "given" },
    grants: [],
    dependsOn: [],
  });
  expect(() => provision({ type: "files" }, { existing: "absent" })).toThrow("absent does not exist");
});

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, expect, it } from "vitest";
import { folder } from "../../providers/local/runtime/folder.ts";
import { sqliteCache } from "../../providers/local/runtime/sqlite-cache.ts";
import { sqliteDatabase } from "../../providers/local/runtime/sqlite-database.ts";
import { caches } from "../../src/runtime/caches/global.ts";
import { cacheStore } from "../../src/runtime/caches/store.ts";
import { setHost } from "../../src/runtime/current-host.ts";
import { databases } from "../../src/runtime/databases/global.ts";
import { databaseStore } from "../../src/runtime/databases/store.ts";
import { directories } from "../../src/runtime/directories/global.ts";
import { directoryStore } from "../../src/runtime/directories/store.ts";
import { scratch } from "../support/scratch.ts";

const stores = [
  cacheStore({ name: "sessions", access: "write", driver: sqliteCache }),
  directoryStore({ name: "uploads", access: "write", driver: folder }),
  databaseStore({ name: "main", access: "write", driver: sqliteDatabase }),
];
setHost({
  variables: {},
  bindings: Object.fromEntries(stores.map(({ name }) => [name, { path: join(scratch(), name) }])),
});
afterAll(() => Promise.all(stores.map((store) => store.close?.())));

const examples = [...readFileSync("docs/stores.md", "utf8").matchAll(/```js\n(.*?)```/gs)].map(([, code]) => code);

it.each(examples)("example %# of docs/stores.md gives what its comments say", async (code) => {
  expect.hasAssertions();
  const checked = code.replace(/^(.*); \/\/ (.*)$/gm, "expect($1).toEqual($2);");
  const run = new Function("expect", "caches", "directories", "databases", `return (async () => {${checked}})()`);
  await run(expect, caches, directories, databases);
});

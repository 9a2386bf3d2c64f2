import { join } from "node:path";
import pg from "pg";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { Migrations } from "../../../../../providers/local/infra/resources/migrations.ts";
import { openSqlite } from "../../../../../providers/local/runtime/sqlite.ts";
import { idsOf, readMigrations } from "../../../../../src/migrations/files.ts";
import { startPostgres } from "../../../../support/postgres.ts";
import { scratch } from "../../../../support/scratch.ts";

let server: Awaited<ReturnType<typeof startPostgres>>;
let client: pg.Client;
beforeAll(async () => {
  server = await startPostgres();
  client = new pg.Client(server.url);
  await client.connect();
});
afterAll(async () => {
  await client.end();
  await server.stop();
});

async function database(dialect: string) {
  const context = { root: scratch({ "a.db": "" }), status() {} };
  await client.query("DROP SCHEMA public CASCADE; CREATE SCHEMA public");
  const inputs = (files: Record<string, string>) => {
    const folder = scratch(files);
    const place = dialect === "sqlite" ? { path: "a.db" } : { url: server.url };
    return { folder, files: idsOf(readMigrations(folder)), ...place };
  };
  return {
    up: (files: Record<string, string>) => Migrations.create(inputs(files), context),
    check: (files: Record<string, string>) => Migrations.check?.(inputs(files), context),
    isStale: (files: Record<string, string>) => Migrations.isStale?.(inputs(files), context),
    async rows(text: string) {
      if (dialect === "postgres") return (await client.query(text)).rows;
      const sqlite = openSqlite(join(context.root, "a.db"));
      const rows = sqlite.prepare(text).all();
      sqlite.close();
      return rows;
    },
  };
}

const base = { "2.sql": "CREATE TABLE t (n INTEGER);", "10.sql": "INSERT INTO t VALUES (1)" };

describe.each(["sqlite", "postgres"])("%s", (dialect) => {
  test("applies each file once, in natural order, even from three runs at once", async () => {
    const { up, rows, isStale } = await database(dialect);
    expect(await isStale(base)).toBe(true);
    await Promise.all([up(base), up(base), up(base)]);
    expect(await rows("SELECT n FROM t")).toEqual([{ n: 1 }]);
    expect(await isStale(base)).toBe(false);
  });

  test("a failing file leaves nothing, even after its own COMMIT", async () => {
    const { up, rows } = await database(dialect);
    const failing = "BEGIN;\nINSERT INTO t VALUES (2);\nCOMMIT;\nINSERT INTO absent VALUES (3);";
    await expect(up({ ...base, "11.sql": failing })).rejects.toThrow(/11\.sql failed at line 4: .*absent/);
    expect(await rows("SELECT n FROM t")).toEqual([{ n: 1 }]);
    expect(await rows("SELECT name FROM waybill_migrations")).toHaveLength(2);
  });

  test("a changed history is refused at preview and at deploy", async () => {
    const { up, check } = await database(dialect);
    await up(base);
    for (const run of [check, up]) {
      await expect(run({ ...base, "2.sql": "SELECT 1" })).rejects.toThrow("2.sql was edited");
      await expect(run({ "2.sql": base["2.sql"] })).rejects.toThrow(/10\.sql .* removed/);
      await expect(run({ ...base, "3.sql": "" })).rejects.toThrow("3.sql sorts before 10.sql");
      await expect(run({ ...base, "11.sql": "ROLLBACK;" })).rejects.toThrow("controls its own transaction");
    }
  });
});

test("SQLite runs triggers, and rebuilds a table without deleting its children", async () => {
  const { up, rows } = await database("sqlite");
  await up({
    "1.sql": `CREATE TABLE a (id INTEGER PRIMARY KEY); CREATE TABLE b (a REFERENCES a ON DELETE CASCADE);
      CREATE TRIGGER copy AFTER INSERT ON a BEGIN INSERT INTO b SELECT CASE WHEN 1 THEN new.id END; END;
      INSERT INTO a VALUES (7);`,
    "2/migration.sql": `PRAGMA foreign_keys=OFF;--> statement-breakpoint
      CREATE TABLE n (id INTEGER PRIMARY KEY); INSERT INTO n SELECT * FROM a; DROP TABLE a; ALTER TABLE n RENAME TO a;`,
  });
  expect(await rows("SELECT a FROM b")).toEqual([{ a: 7 }]);
});

test("Postgres runs function bodies, and keeps a file's settings from the next", async () => {
  const { up, rows } = await database("postgres");
  await up({
    "1.sql": `CREATE FUNCTION f() RETURNS int AS $$ BEGIN RETURN 1; END; $$ LANGUAGE plpgsql;
      CREATE FUNCTION g() RETURNS int BEGIN ATOMIC SELECT 2; END; SET search_path = '';`,
    "2.sql": "CREATE TABLE t AS SELECT f() + g() AS n",
  });
  expect(await rows("SELECT n FROM t")).toEqual([{ n: 3 }]);
});

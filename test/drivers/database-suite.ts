import { setTimeout as sleep } from "node:timers/promises";
import { describe, expect, it } from "vitest";
import type { Database } from "../../src/runtime/databases/database.ts";
import type { SqlDriver } from "../../src/runtime/databases/driver.ts";
import { databases } from "../../src/runtime/databases/global.ts";
import { databaseStore } from "../../src/runtime/databases/store.ts";
import { type Backend, everyByte, freshStore, named } from "./backend.ts";

export const ids = async (db: Database) => (await db.query`SELECT id FROM notes ORDER BY id`).map(({ id }) => id);

export async function withNotes(backend: Backend<SqlDriver>) {
  const store = await freshStore(backend);
  const db = store.bind<Database>(databaseStore);
  await db.exec`CREATE TABLE notes (id INTEGER PRIMARY KEY, body TEXT)`;
  return { store, db };
}

/** The contract of a SQL driver, and the database API over it. */
export function databaseSuite(backend: Backend<SqlDriver>, { transactions = true, bigIntegers = true } = {}) {
  describe("a database", () => {
    it("gives rows, one value and counts, and keeps values out of the SQL", async () => {
      const { db } = await withNotes(backend);
      const body = "'); DROP TABLE notes; -- ? $1 é🙂";
      expect(await db.exec`INSERT INTO notes VALUES (${1}, ${body}), (${2}, ${null})`).toBe(2);
      expect(await db.query`SELECT * FROM notes ORDER BY id`).toStrictEqual([
        { id: 1, body },
        { id: 2, body: null },
      ]);
      expect(await db.val`SELECT count(*) FROM notes`).toBe(2);
      expect(await db.val`SELECT id FROM notes WHERE id = ${9}`).toBeUndefined();
      expect(await db.exec`SELECT * FROM notes`).toBe(0);
      expect(await db.exec`UPDATE notes SET body = ${7} WHERE id = ${2} RETURNING id`).toBe(1);
      expect(await db.val`DELETE FROM notes WHERE id = ${2} RETURNING body`).toBe("7");
    });

    it("has one set of value types", async () => {
      const { db } = await withNotes(backend);
      const { sql } = db;
      const [bytes, json, time] =
        db.dialect === "postgres" ? [sql`BYTEA`, sql`JSON`, sql`TIMESTAMPTZ`] : [sql`BLOB`, sql`TEXT`, sql`TEXT`];
      await db.exec`CREATE TABLE kinds (big BIGINT, small BIGINT, half REAL, digits TEXT, empty TEXT, bytes ${bytes}, doc ${json}, moment ${time}, flag BOOLEAN)`;
      const plain = {
        big: bigIntegers ? 2n ** 63n - 1n : Number.MAX_SAFE_INTEGER,
        small: 2 ** 40,
        half: 0.5,
        digits: "123456789012345678901",
        empty: "",
        bytes: everyByte.subarray(1),
      };
      const moment = new Date("2026-03-04T05:06:07.089Z");
      await db.exec`INSERT INTO kinds VALUES (${sql.join([...Object.values(plain), [{ a: 1 }], moment, true])})`;
      const [{ flag, ...row }] = await db.query`SELECT * FROM kinds WHERE flag = ${true}`;
      expect(row).toStrictEqual({ ...plain, doc: '[{"a":1}]', moment: moment.toISOString() });
      expect(Number(flag)).toBe(1);
      expect(await db.val`SELECT sum(small) FROM kinds`).toBe(2 ** 40);
    });

    it("runs a script with no values, and refuses one with values", async () => {
      const { db } = await withNotes(backend);
      expect(await db.exec`INSERT INTO notes VALUES (1, ';'); INSERT INTO notes VALUES (2, '')`).toBe(2);
      await expect(db.exec`DELETE FROM notes WHERE id = ${1}; DELETE FROM notes`).rejects.toThrow();
      await expect(db.exec`DELETE FROM notes; DELETE FROM missing`).rejects.toThrow(/missing/);
      expect(await ids(db)).toEqual([1, 2]);
    });

    it("runs a batch whole or not at all", async () => {
      const { db } = await withNotes(backend);
      const insert = (id: number) => db.exec`INSERT INTO notes (id) VALUES (${id})`;
      const results = await db.batch([insert(1), db.val`SELECT count(*) FROM notes`, db.sql`SELECT id FROM notes`]);
      expect(results).toEqual([1, 1, [{ id: 1 }]]);
      await expect(db.batch([insert(2), insert(1), insert(3)])).rejects.toThrow(/unique/i);
      expect(await db.batch([])).toEqual([]);
      expect(await ids(db)).toEqual([1]);
    });

    it("answers many queries at once", async () => {
      const { db } = await withNotes(backend);
      const all = Array.from({ length: 40 }, (_, id) => id);
      expect(await Promise.all(all.map((id) => db.val`INSERT INTO notes (id) VALUES (${id}) RETURNING id`))).toEqual(
        all,
      );
    });

    it("with read access sees every write and makes none", async () => {
      const { store, db } = await withNotes(backend);
      await db.exec`INSERT INTO notes VALUES (1, 'delete')`;
      const reader = store.bind<Database>(databaseStore, { access: "read" });
      for (const attempt of [
        () => reader.exec`INSERT INTO notes (id) VALUES (2)`,
        () => reader.query`WITH gone AS (DELETE FROM notes RETURNING id) SELECT * FROM gone`,
        () => reader.query`WITH one AS (SELECT 1) DELETE FROM notes RETURNING id`,
        () => reader.query`SET default_transaction_read_only = off`,
        () => reader.query`PRAGMA query_only = OFF`,
        () => reader.query`SELECT 1; DROP TABLE notes`,
        () => reader.batch([reader.sql`/* SELECT */ DROP TABLE notes`]),
      ]) {
        await expect(attempt()).rejects.toMatchObject(named("NotAllowedError"));
      }
      expect(await reader.val`SELECT id FROM notes WHERE body = 'delete' -- update;`).toBe(1);
    });

    it("upgrades once when several instances start together, and lets older code open it", async () => {
      const store = await freshStore(backend);
      const seen: number[][] = [];
      const start = (version: number) => {
        store.bind(databaseStore);
        return databases.open("store", version, ({ db, oldVersion, newVersion, waitUntil }) => {
          seen.push([oldVersion, newVersion]);
          waitUntil(sleep(30).then(() => db.exec`CREATE TABLE ${db.sql.identifier(`v${newVersion}`)} (id INTEGER)`));
        });
      };
      await Promise.all([start(1), start(1), start(1)]);
      const failing = databases.open("store", 3, ({ db, waitUntil }) => waitUntil(db.exec`DROP TABLE missing`));
      await expect(failing).rejects.toThrow(/missing/);
      await start(3);
      expect(await (await start(2)).query`SELECT * FROM v3`).toEqual([]);
      expect(seen).toEqual([
        [0, 1],
        [1, 3],
      ]);
    });
  });

  if (!transactions) {
    it("says that it has no transactions", async () => {
      const { db } = await withNotes(backend);
      await expect(db.transaction(() => {})).rejects.toMatchObject(named("NotSupportedError"));
    });
    return;
  }

  describe("a transaction", () => {
    it("is hidden from other requests, and does not take their writes down with it", async () => {
      const { db } = await withNotes(backend);
      let outside: Promise<number> | undefined;
      const failing = db.transaction(async (tx) => {
        await tx.batch([tx.exec`INSERT INTO notes (id) VALUES (1)`]);
        outside = db.exec`INSERT INTO notes (id) VALUES (2)`;
        await sleep(20);
        expect(await ids(tx)).toContain(1);
        expect(await ids(db)).not.toContain(1);
        throw new Error("changed my mind");
      });
      await expect(failing).rejects.toThrow("changed my mind");
      await outside;
      expect(await ids(db)).toEqual([2]);
    });

    it("commits beside others, and cannot be used afterwards", async () => {
      const { db } = await withNotes(backend);
      await db.exec`INSERT INTO notes (id) VALUES (0)`;
      const increment = () =>
        db.transaction(async (tx) => {
          await tx.exec`UPDATE notes SET id = id + 1`;
          await sleep(1);
          return tx;
        });
      const [ended] = await Promise.all(Array.from({ length: 20 }, increment));
      await expect(ended.exec`DELETE FROM notes`).rejects.toMatchObject(named("InvalidStateError"));
      expect(await ids(db)).toEqual([20]);
    });
  });

  it("has the backend itself refuse a reader's writes", async () => {
    const { store, db } = await withNotes(backend);
    const statement = { text: "INSERT INTO notes (id) VALUES (1)", values: [] };
    const reader = store.connect("read");
    await expect(reader.run(statement)).rejects.toThrow(/read-?only/);
    await expect(reader.batch([statement])).rejects.toThrow(/read-?only/);
    expect(await ids(db)).toEqual([]);
  });
}

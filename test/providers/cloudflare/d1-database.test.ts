import { expect, it } from "vitest";
import { d1Database } from "../../../providers/cloudflare/runtime/d1-database.ts";
import { databaseSuite, withNotes } from "../../drivers/database-suite.ts";
import { miniflareStores } from "./miniflare-stores.ts";

const { miniflare, nextName } = miniflareStores("d1Databases");
const native = {};
const backend = {
  driver: d1Database,
  native,
  async fresh() {
    native.store = await miniflare.getD1Database(nextName());
    return {};
  },
};

databaseSuite(backend, { transactions: false, bigIntegers: false });

it("binds integers as integers, however large, and leaves a quoted ? alone", async () => {
  const { db } = await withNotes(backend);
  await db.exec`INSERT INTO notes VALUES (${2n ** 63n - 1n}, '?' || ${7}) -- ?`;
  expect(
    await db.query`SELECT CAST(id AS TEXT) AS "id?", body, ${5} / ${2} AS half, ${0.5} AS real FROM notes LIMIT ${1}`,
  ).toEqual([{ "id?": "9223372036854775807", body: "?7", half: 2, real: 0.5 }]);
});

import type { Client, QueryConfig } from "pg";
import { messageOf, WaybillError } from "../errors.ts";
import type { MigrationId } from "./files.ts";
import { CREATE_RECORD_TABLE, type MigrationRecord, RECORD_TABLE, recordValues, SELECT_RECORDS } from "./history.ts";
import { type MigrationTarget, StatementError } from "./migrate.ts";
import type { Statement } from "./statements.ts";

/** "waybill" in ASCII. Every release must take the same lock. */
const LOCK_KEY = 0x77617962696c6cn;

async function connect(connectionString: string): Promise<Client> {
  const { default: pg } = await import("pg");
  let client: Client | undefined;
  try {
    client = new pg.Client({ connectionString, connectionTimeoutMillis: 15_000 });
    // The same failure also rejects the query in flight.
    client.on("error", () => {});
    await client.connect();
    return client;
  } catch (error) {
    await client?.end();
    const cause = error instanceof AggregateError ? error.errors[0] : error;
    throw new WaybillError(
      `Could not connect to Postgres for its migrations: ${messageOf(cause)}`,
      "Check the database's URL, and that its server is running.",
    );
  }
}

async function hasRecordTable(client: Client): Promise<boolean> {
  return (await client.query("SELECT to_regclass($1) IS NOT NULL AS found", [RECORD_TABLE])).rows[0].found;
}

async function applyInTransaction(client: Client, migration: MigrationId, statements: Statement[]): Promise<void> {
  await client.query(`SELECT pg_advisory_xact_lock(${LOCK_KEY})`);
  // IF NOT EXISTS alone would make a second table in a new schema that comes earlier on the search path.
  if (!(await hasRecordTable(client))) await client.query(CREATE_RECORD_TABLE);
  // The record goes first, because the file may change the role or the search path.
  const insert = `INSERT INTO ${RECORD_TABLE} VALUES ($1, $2, $3, $4) ON CONFLICT DO NOTHING`;
  if ((await client.query(insert, recordValues(migration))).rowCount === 0) return;
  for (const statement of statements) {
    // The extended protocol takes one statement only, so no COMMIT can pass unseen.
    await client.query({ text: statement.sql, queryMode: "extended" } as QueryConfig).catch((error: unknown) => {
      throw new StatementError(statement, error);
    });
  }
}

/** @param url A direct URL, not a pooler's. */
export async function postgresTarget(url: string): Promise<MigrationTarget> {
  const client = await connect(url);
  return {
    dialect: "postgres",
    records: async () =>
      (await hasRecordTable(client)) ? (await client.query<MigrationRecord>(SELECT_RECORDS)).rows : [],
    async apply(migration, statements) {
      await client.query("BEGIN");
      try {
        await applyInTransaction(client, migration, statements);
        await client.query("COMMIT");
      } catch (error) {
        // If this fails the connection is gone, which rolls back too.
        await client.query("ROLLBACK").catch(() => {});
        throw error;
      }
      // One file's settings must not reach the next, which another deploy might run on its own.
      await client.query("DISCARD ALL");
    },
    close: () => client.end(),
  };
}

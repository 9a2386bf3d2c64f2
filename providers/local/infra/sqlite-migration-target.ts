import type { MigrationId } from "../../../src/migrations/files.ts";
import { CREATE_RECORD_TABLE, RECORD_TABLE, recordValues, SELECT_RECORDS } from "../../../src/migrations/history.ts";
import { type MigrationTarget, StatementError } from "../../../src/migrations/migrate.ts";
import type { Statement } from "../../../src/migrations/statements.ts";
import { openSqlite, type Sqlite } from "../runtime/sqlite.ts";

const FOREIGN_KEYS_OFF = /^PRAGMA (\w+ \. )?FOREIGN_KEYS [=(] ['"]?(OFF|0|FALSE|NO)\b/;
const LOCK_TIMEOUT_MS = 120_000;

function runStatements(database: Sqlite, migration: MigrationId, statements: Statement[]): void {
  database.exec(CREATE_RECORD_TABLE);
  if (database.prepare(`${SELECT_RECORDS} WHERE name = ?`).all(migration.name).length > 0) return;
  for (const statement of statements) {
    try {
      database.exec(statement.sql);
    } catch (error) {
      throw new StatementError(statement, error);
    }
  }
  database.prepare(`INSERT INTO ${RECORD_TABLE} VALUES (?, ?, ?, ?)`).all(...recordValues(migration));
}

function checkForeignKeys(database: Sqlite): void {
  const [broken] = database.prepare("PRAGMA foreign_key_check").all();
  if (broken) throw new Error(`it leaves rows of ${broken.table} that refer to missing rows of ${broken.parent}`);
}

function apply(database: Sqlite, migration: MigrationId, statements: Statement[]): void {
  // SQLite ignores this pragma inside a transaction. Rebuilding a table would then cascade deletes to its children.
  const unchecked = statements.some(({ outline }) => FOREIGN_KEYS_OFF.test(outline));
  database.exec(`PRAGMA busy_timeout = ${LOCK_TIMEOUT_MS}; PRAGMA foreign_keys = ${unchecked ? "OFF" : "ON"}`);
  database.exec("BEGIN IMMEDIATE");
  try {
    runStatements(database, migration, statements);
    if (unchecked) checkForeignKeys(database);
    database.exec("COMMIT");
  } catch (error) {
    try {
      database.exec("ROLLBACK");
    } catch {
      // Some failures end the transaction themselves.
    }
    throw error;
  }
}

export function sqliteTarget(file: string, options: { readOnly: boolean }): MigrationTarget {
  const database = openSqlite(file, options);
  return {
    dialect: "sqlite",
    async records() {
      if (database.prepare("SELECT 1 FROM sqlite_master WHERE name = ?").all(RECORD_TABLE).length === 0) return [];
      const rows = database.prepare(SELECT_RECORDS).all();
      return rows.map((row) => ({
        name: String(row.name),
        checksum: String(row.checksum),
        format: Number(row.format),
      }));
    },
    apply: async (migration, statements) => apply(database, migration, statements),
    close: async () => database.close(),
  };
}

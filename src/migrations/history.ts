import { WaybillError } from "../errors.ts";
import { compareNames, type MigrationId } from "./files.ts";

export const RECORD_TABLE = "waybill_migrations";
export const RECORD_FORMAT = 1;

/** The same in SQLite and Postgres. */
export const CREATE_RECORD_TABLE = `CREATE TABLE IF NOT EXISTS ${RECORD_TABLE} (
  name TEXT PRIMARY KEY,
  checksum TEXT NOT NULL,
  applied_at TEXT NOT NULL,
  format INTEGER NOT NULL
)`;

export const SELECT_RECORDS = `SELECT name, checksum, format FROM ${RECORD_TABLE}`;

export interface MigrationRecord extends MigrationId {
  format: number;
}

/** The files contradict what the database has run. */
export class HistoryError extends WaybillError {}

/** In the order of the table's columns. */
export function recordValues({ name, checksum }: MigrationId): [string, string, string, number] {
  return [name, checksum, new Date().toISOString(), RECORD_FORMAT];
}

/** The migrations that have yet to run. Throws if the files no longer tell the database's history. */
export function pendingMigrations<File extends MigrationId>(files: File[], records: MigrationRecord[]): File[] {
  const checksums = new Map(files.map(({ name, checksum }) => [name, checksum]));
  for (const { name, checksum, format } of records) {
    if (format !== RECORD_FORMAT) {
      throw new WaybillError(`The migration ${name} was recorded by a newer release of Waybill.`, "Upgrade Waybill.");
    }
    if (!checksums.has(name)) {
      throw new HistoryError(
        `The migration ${name} has been applied, but its file was removed or renamed.`,
        "Put it back under that name. To undo what it did, add a new migration.",
      );
    }
    if (checksums.get(name) !== checksum) {
      throw new HistoryError(
        `The migration ${name} was edited after it was applied.`,
        "Restore the file, and make the change in a new migration.",
      );
    }
  }
  const applied = new Set(records.map(({ name }) => name));
  const pending = files.filter(({ name }) => !applied.has(name));
  const last = [...applied].sort(compareNames).at(-1);
  if (last !== undefined && pending[0] && compareNames(pending[0].name, last) < 0) {
    throw new HistoryError(
      `The new migration ${pending[0].name} sorts before ${last}, which has been applied.`,
      `Rename it so that it sorts after ${last}.`,
    );
  }
  return pending;
}

import { setTimeout as sleep } from "node:timers/promises";
import { isBusy, openSqlite, type Sqlite } from "./sqlite.ts";

const PATIENCE_MS = 30_000;

/** A connection that fails at once on a lock. Waiting inside SQLite would stall the event loop, and so the holder. */
export function openImpatient(path: string, readOnly: boolean): Sqlite {
  const database = openSqlite(path, { readOnly });
  database.exec("PRAGMA busy_timeout = 0");
  return database;
}

/** Repeats `attempt` while another connection holds the lock. */
export async function whenFree<T>(attempt: () => T): Promise<T> {
  const deadline = Date.now() + PATIENCE_MS;
  for (let pause = 2; ; pause = Math.min(2 * pause, 50)) {
    try {
      return attempt();
    } catch (cause) {
      if (!isBusy(cause)) throw cause;
      if (Date.now() > deadline) {
        throw new Error(
          `SQLite stayed locked for ${PATIENCE_MS / 1000} s. Inside a transaction or an upgrade, ` +
            "write through the database that the callback is given.",
          { cause },
        );
      }
    }
    await sleep(pause * Math.random());
  }
}

export function rollBack(database: Sqlite): void {
  try {
    database.exec("ROLLBACK");
  } catch {
    // Some errors end the transaction by themselves.
  }
}

/**
 * Takes the lock before `work` runs. Even a lone write needs this: under libsql, a prepared statement that meets a
 * lock stays active, and its connection commits nothing from then on.
 */
export function atomically<T>(database: Sqlite, work: () => T, begin = "BEGIN IMMEDIATE"): T {
  database.exec(begin);
  try {
    const result = work();
    database.exec("COMMIT");
    return result;
  } catch (error) {
    rollBack(database);
    throw error;
  }
}

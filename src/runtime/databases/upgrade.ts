import { readOnlyError } from "../store-access.ts";
import type { Database, DatabaseBacking } from "./database.ts";

export interface UpgradeEvent {
  /** Run the upgrade through this: it holds the lock. */
  db: Database;
  oldVersion: number;
  newVersion: number;
  waitUntil(work: Promise<unknown>): void;
}

export type OnUpgrade = (event: UpgradeEvent) => unknown;

const LEASE_MS = 60_000;
const POLL_MS = 200;

const storedVersion = (db: Database): Promise<number> => db.val`SELECT version FROM _waybill_version_v1`;

/** Brings the database to `newVersion`. One that is already past it is left alone, so that old code can still start. */
export async function upgrade(
  database: Database,
  { name, readOnly, driver }: DatabaseBacking,
  newVersion: number,
  onUpgrade?: OnUpgrade,
): Promise<void> {
  if (!Number.isInteger(newVersion) || newVersion < 1) throw new TypeError("A version is a whole number, 1 or more.");
  // The table may not exist yet. Any other fault shows again below.
  const current = await storedVersion(database).catch((error) => {
    if (readOnly) throw error;
    return 0;
  });
  if (current >= newVersion) return;
  if (readOnly) throw readOnlyError("database", name);

  const lockAndCreate = (db: Database): Promise<unknown> =>
    db.batch([
      ...(db.dialect === "postgres" ? [db.sql`SELECT pg_advisory_xact_lock(8602290300036017)`] : []),
      db.sql`CREATE TABLE IF NOT EXISTS _waybill_version_v1 (id INTEGER PRIMARY KEY, version BIGINT, lease BIGINT)`,
      db.sql`INSERT INTO _waybill_version_v1 VALUES (1, 0, 0) ON CONFLICT DO NOTHING`,
    ]);

  async function apply(db: Database): Promise<void> {
    const oldVersion = await storedVersion(db);
    if (oldVersion >= newVersion) return;
    const pending: Promise<unknown>[] = [];
    const waitUntil = (work: Promise<unknown>): void => {
      pending.push(work);
      // It is awaited in its turn, and must not count as unhandled until then.
      Promise.resolve(work).catch(() => {});
    };
    await onUpgrade?.({ db, oldVersion, newVersion, waitUntil });
    for (const work of pending) await work;
    await db.exec`UPDATE _waybill_version_v1 SET version = ${newVersion}`;
  }

  if (driver().transaction) return database.transaction((db) => lockAndCreate(db).then(() => apply(db)));

  // With no transaction to hold a lock, a lease does, which lapses if its holder dies.
  await lockAndCreate(database);
  for (;;) {
    const now = Date.now();
    const lease = now + LEASE_MS;
    if (await database.exec`UPDATE _waybill_version_v1 SET lease = ${lease} WHERE lease < ${now}`) {
      return apply(database).finally(
        () => database.exec`UPDATE _waybill_version_v1 SET lease = 0 WHERE lease = ${lease}`,
      );
    }
    await new Promise((resolve) => setTimeout(resolve, POLL_MS));
  }
}

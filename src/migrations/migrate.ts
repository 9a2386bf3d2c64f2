import { messageOf, WaybillError } from "../errors.ts";
import type { Migration, MigrationId } from "./files.ts";
import { type MigrationRecord, pendingMigrations } from "./history.ts";
import { type Dialect, type Statement, splitStatements } from "./statements.ts";

/** A database, as far as migrations need one. */
export interface MigrationTarget {
  dialect: Dialect;
  /** Changes nothing. Empty when there is no record table. */
  records(): Promise<MigrationRecord[]>;
  /**
   * Runs the statements and writes the record, all or nothing, under a lock. Does nothing if another run has recorded
   * the migration meanwhile. Throws a `StatementError` where it knows which statement failed.
   */
  apply(migration: MigrationId, statements: Statement[]): Promise<void>;
  close(): Promise<void>;
}

export class StatementError extends Error {
  readonly line: number;

  constructor({ line }: Statement, cause: unknown) {
    super(messageOf(cause), { cause });
    this.line = line;
  }
}

const PLAIN_BEGIN_OR_COMMIT = /^(BEGIN( DEFERRED| IMMEDIATE| EXCLUSIVE)?|START|COMMIT|END)( TRANSACTION| WORK)?$/;
const TRANSACTION_CONTROL =
  /^(BEGIN|START|COMMIT|END|ABORT|PREPARE TRANSACTION|ROLLBACK(?!( TRANSACTION| WORK)? TO ))\b/;

/** A file's statements, less its own BEGIN and COMMIT: the whole file is one transaction already. */
export function statementsOf({ name, sql }: Migration, dialect: Dialect): Statement[] {
  const statements = splitStatements(sql, dialect).filter(({ outline }) => !PLAIN_BEGIN_OR_COMMIT.test(outline));
  const control = statements.find(({ outline }) => TRANSACTION_CONTROL.test(outline));
  if (!control) return statements;
  throw new WaybillError(
    `The migration ${name} controls its own transaction at line ${control.line}: ${control.sql}`,
    "Remove that statement: each file runs in one transaction. SAVEPOINT and ROLLBACK TO are allowed.",
  );
}

/** What `migrate` would run. Throws whatever it would refuse before it starts. */
export function planMigrations(
  migrations: Migration[],
  records: MigrationRecord[],
  dialect: Dialect,
): { migration: Migration; statements: Statement[] }[] {
  return pendingMigrations(migrations, records).map((migration) => ({
    migration,
    statements: statementsOf(migration, dialect),
  }));
}

export async function migrate(
  target: MigrationTarget,
  migrations: Migration[],
  status: (message: string) => void,
): Promise<void> {
  for (const { migration, statements } of planMigrations(migrations, await target.records(), target.dialect)) {
    status(`Applying ${migration.name}`);
    try {
      await target.apply(migration, statements);
    } catch (cause) {
      const place = cause instanceof StatementError ? ` at line ${cause.line}` : "";
      throw new WaybillError(
        `The migration ${migration.name} failed${place}: ${messageOf(cause)}`,
        "A file is applied whole or not at all. Mend the cause and deploy again.",
        { cause },
      );
    }
  }
  // A run beside this one may have applied other files under the same names.
  pendingMigrations(migrations, await target.records());
}

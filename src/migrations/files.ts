import { createHash } from "node:crypto";
import { existsSync, readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { WaybillError } from "../errors.ts";

/** What a resource's inputs and the database's records hold of a migration. */
export interface MigrationId {
  /** The file's name, or the folder's for `<name>/migration.sql`. */
  name: string;
  checksum: string;
}

export interface Migration extends MigrationId {
  sql: string;
}

/** Natural order, 2 before 10. Unlike a locale's collation, it is the same on every machine. */
export function compareNames(a: string, b: string): number {
  const width = Math.max(a.length, b.length);
  const key = (name: string): string => name.replace(/\d+/g, (digits) => digits.padStart(width, "0"));
  const compare = (left: string, right: string): number => Number(left > right) - Number(left < right);
  return compare(key(a), key(b)) || compare(a, b);
}

function encodingOf([first, second]: Uint8Array): string {
  if ((first === 0xff && second === 0xfe) || (first && second === 0)) return "utf-16le";
  if ((first === 0xfe && second === 0xff) || (first === 0 && second)) return "utf-16be";
  return "utf-8";
}

function readSql(file: string): string {
  const bytes = readFileSync(file);
  const unreadable = new WaybillError(`The migration ${file} is neither UTF-8 nor UTF-16 text.`, "Save it as UTF-8.");
  let text: string;
  try {
    text = new TextDecoder(encodingOf(bytes), { fatal: true }).decode(bytes);
  } catch {
    throw unreadable;
  }
  if (text.includes("\0")) throw unreadable;
  if (/^--\s*(migrate:down|\+(goose|migrate) down)\b/im.test(text)) {
    throw new WaybillError(
      `The migration ${file} has a "down" section, which would run straight after the rest.`,
      "Remove that section, or move it to a file whose name ends in .down.sql.",
    );
  }
  return text.replace(/\r\n?/g, "\n");
}

function isMigrationFile(name: string): boolean {
  return /\.sql$/i.test(name) && !/(^\.|(^|\.)down\.sql$)/i.test(name);
}

function fileOf(folder: string, name: string): string | undefined {
  const path = join(folder, name);
  if (name.startsWith(".")) return undefined;
  if (!statSync(path).isDirectory()) return isMigrationFile(name) ? path : undefined;
  if (existsSync(join(path, "migration.sql"))) return join(path, "migration.sql");
  const stray = readdirSync(path).find(isMigrationFile);
  if (stray === undefined) return undefined;
  throw new WaybillError(
    `${join(path, stray)} is in a subfolder of the migrations, where it would never run.`,
    `Move it to ${folder}, rename it to migration.sql, or move it out of the migrations.`,
  );
}

/** The migrations in a folder, in the order in which they run. */
export function readMigrations(folder: string): Migration[] {
  if (!existsSync(folder) || !statSync(folder).isDirectory()) {
    throw new WaybillError(
      `There is no migrations folder at ${folder}.`,
      "Set `migrations` to a folder of .sql files, relative to the manifest.",
    );
  }
  return readdirSync(folder)
    .flatMap((entry) => {
      const file = fileOf(folder, entry);
      if (file === undefined) return [];
      const sql = readSql(file);
      return { name: entry.normalize("NFC"), checksum: createHash("sha256").update(sql).digest("hex"), sql };
    })
    .sort((a, b) => compareNames(a.name, b.name));
}

export function idsOf(migrations: MigrationId[]): MigrationId[] {
  return migrations.map(({ name, checksum }) => ({ name, checksum }));
}

/** Reads the SQL behind a resource's inputs, and refuses any but what was planned. */
export function readPlannedMigrations(folder: string, planned: MigrationId[]): Migration[] {
  const migrations = readMigrations(folder);
  if (JSON.stringify(idsOf(migrations)) === JSON.stringify(idsOf(planned))) return migrations;
  throw new WaybillError(`The migrations in ${folder} changed during the deploy.`, "Deploy again.");
}

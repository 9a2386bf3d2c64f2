import type { SqlValue } from "./driver.ts";

function wholeNumber(text: string): SqlValue {
  // A decimal stays text, which loses no digit.
  if (!/^-?\d+$/.test(text)) return text;
  return Number.isSafeInteger(Number(text)) ? Number(text) : BigInt(text);
}

function bytes(text: string): Uint8Array {
  const decoded = new Uint8Array(text.length / 2 - 1);
  for (let at = 0; at < decoded.length; at++) decoded[at] = Number.parseInt(text.slice(2 * at + 2, 2 * at + 4), 16);
  return decoded;
}

function instant(text: string): string {
  const parts = /^(\d{4}-\d\d-\d\d) ([\d:.]+)(?:([+-]\d\d)(:\d\d)?)?$/.exec(text);
  if (!parts) return text;
  const [, day, time, hours = "+00", minutes = ":00"] = parts;
  return new Date(`${day}T${time}${hours}${minutes}`).toISOString();
}

const PARSERS: Record<number, (text: string) => SqlValue> = {
  16: (text) => text === "t", // boolean
  17: bytes, // bytea
  20: wholeNumber, // bigint
  21: Number, // smallint
  23: Number, // integer
  700: Number, // real
  701: Number, // double precision
  1114: instant, // timestamp
  1184: instant, // timestamptz
  1700: wholeNumber, // numeric
};

/** The `types` option of `pg` and of Neon's client, giving the values that SQLite would. Other types stay text. */
export const postgresTypes = {
  getTypeParser: (oid: number): ((text: string) => SqlValue) => PARSERS[oid] ?? String,
};

/** Whether a command's row count is of rows changed, and not of rows read. */
export function changesRows(command: string | null): boolean {
  return /^(INSERT|UPDATE|DELETE|MERGE)/.test(command ?? "");
}

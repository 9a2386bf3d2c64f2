import { existsSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { lock } from "proper-lockfile";

export interface CloudObject {
  type: string;
  id: string;
  /** Inputs and computed outputs, with secrets in clear. */
  values: Record<string, unknown>;
  /** What a test or a fake API has put inside it, such as a bucket's keys. */
  contents?: string[];
}

/** Every vendor's objects. It is a file, as plugins and tests are separate processes. */
export interface Account {
  objects: CloudObject[];
  /** Each write, as `create <type>`, in order. */
  calls: string[];
  /** Answers of provider functions by token, in place of the usual ones. */
  answers?: Record<string, Record<string, unknown>>;
}

/** What the vendor refuses, by resource type. A rule refuses by throwing. */
export type StandInRules = Record<
  string,
  {
    /** The values that no two objects of this type may share. */
    uniqueBy?: string[];
    /** The ids that the vendor takes for it, besides its own. */
    aliases?(object: CloudObject): unknown[];
    /** Before a create or an update. The working folder is the one that the engine gives plugins. */
    accept?(object: CloudObject, account: Account): unknown;
    /** Before a delete. */
    release?(object: CloudObject, account: Account): unknown;
  }
>;

export function readAccount(file: string): Account {
  return existsSync(file) ? JSON.parse(readFileSync(file, "utf8")) : { objects: [], calls: [] };
}

export async function changeAccount(file: string, change: (account: Account) => unknown) {
  const release = await lock(file, {
    realpath: false,
    stale: 5_000,
    retries: { retries: 2_000, minTimeout: 5, maxTimeout: 25 },
  });
  try {
    const account = readAccount(file);
    await change(account);
    writeFileSync(`${file}.next`, JSON.stringify(account));
    renameSync(`${file}.next`, file);
  } finally {
    await release();
  }
}

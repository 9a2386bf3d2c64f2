import { createHash } from "node:crypto";
import { existsSync, mkdirSync, readFileSync, renameSync, statSync, writeFileSync } from "node:fs";
import { join, posix } from "node:path";
import { hasCode } from "../../../../src/errors.ts";
import { RUN_RECORD_FILE } from "../../runtime/supervisor/protocol.ts";
import type { ProcessIdentity } from "../process-identity.ts";

const OWNER_FILE = "owner";

/** Every later version keeps `pid`, `started` and `folderId`: they are enough to stop a supervisor of any age. */
export interface RunRecord extends ProcessIdentity {
  version: 1;
  /** The run folder's device and inode, which a moved project keeps and a copied one does not. */
  folderId: string;
  protocol: number;
  socket: string;
}

export interface ServiceName {
  /** Tells this service from one with the same key in another App. */
  name: string;
  stack: string;
  service: string;
}

/** Where a service's files are, relative to the project's root. */
export interface ServiceFiles {
  run: string;
  releases: string;
  log: string;
}

export function filesNamed(stack: string, label: string): ServiceFiles {
  return {
    run: posix.join(".waybill/run", stack, label),
    releases: posix.join(".waybill/releases", stack, label),
    log: posix.join(".waybill/logs", stack, `${label}.log`),
  };
}

function readIfPresent(path: string): string | undefined {
  try {
    return readFileSync(path, "utf8");
  } catch (error) {
    if (hasCode(error, "ENOENT")) return undefined;
    throw error;
  }
}

function writeWhole(path: string, text: string): void {
  writeFileSync(`${path}.new`, text);
  renameSync(`${path}.new`, path);
}

/** Files are named by the service's key, with a hash added where another App's service has taken that. */
export function serviceFiles(root: string, { name, stack, service }: ServiceName): ServiceFiles {
  const plain = filesNamed(stack, service);
  const hashed = filesNamed(stack, `${service}.${createHash("sha256").update(name).digest("hex").slice(0, 8)}`);
  if (existsSync(join(root, hashed.run))) return hashed;
  return (readIfPresent(join(root, plain.run, OWNER_FILE)) || name) === name ? plain : hashed;
}

/** Synchronous, so that two resources of one run cannot both take a name. */
export function claimServiceFiles(root: string, name: ServiceName): ServiceFiles {
  const files = serviceFiles(root, name);
  mkdirSync(join(root, files.run), { recursive: true });
  writeWhole(join(root, files.run, OWNER_FILE), name.name);
  return files;
}

function folderIdOf(runFolder: string): string {
  const { dev, ino } = statSync(runFolder, { bigint: true });
  return `${dev}:${ino}`;
}

export function writeRunRecord(runFolder: string, fields: Omit<RunRecord, "version" | "folderId">): RunRecord {
  const record: RunRecord = { version: 1, folderId: folderIdOf(runFolder), ...fields };
  writeWhole(join(runFolder, RUN_RECORD_FILE), `${JSON.stringify(record, null, 2)}\n`);
  return record;
}

/** Undefined when there is none, or when it came with a copy of the project and so names another's process. */
export function readRunRecord(runFolder: string): RunRecord | undefined {
  const text = readIfPresent(join(runFolder, RUN_RECORD_FILE));
  if (!text) return undefined;
  try {
    const record: RunRecord = JSON.parse(text);
    return record.folderId === folderIdOf(runFolder) ? record : undefined;
  } catch (error) {
    // A power cut can leave half a file, and no process.
    if (error instanceof SyntaxError) return undefined;
    throw error;
  }
}

import { existsSync } from "node:fs";
import { open } from "node:fs/promises";
import { join } from "node:path";
import { buffer } from "node:stream/consumers";
import { setTimeout as sleep } from "node:timers/promises";
import { hasCode, WaybillError } from "../../src/errors.ts";
import type { LogsRequest } from "../operations.ts";
import { filesNamed } from "./infra/process/run-record.ts";
import { olderLog } from "./runtime/supervisor/log-file.ts";

const POLL_MS = 200;

/** How far a log has been read. The inode tells when a new file has taken its name. */
interface Position {
  inode?: number;
  offset: number;
}

const START: Position = { offset: 0 };

/** The whole lines after `from`, or all of them if this is another file. */
async function readLines(path: string, from: Position): Promise<{ text: string; position: Position }> {
  const file = await open(path).catch((error) => {
    if (!hasCode(error, "ENOENT")) throw error;
  });
  if (!file) return { text: "", position: START };
  try {
    const { ino, size } = await file.stat();
    const start = ino === from.inode && size >= from.offset ? from.offset : 0;
    const bytes = await buffer(file.createReadStream({ start, autoClose: false }));
    const end = bytes.lastIndexOf("\n") + 1;
    return { text: bytes.toString("utf8", 0, end), position: { inode: ino, offset: start + end } };
  } finally {
    await file.close();
  }
}

function splitLines(text: string): string[] {
  return text.match(/[^\n]*\n/g) ?? [];
}

async function followLog(path: string, from: Position, { signal, write }: LogsRequest): Promise<void> {
  let position = from;
  while (await sleep(POLL_MS, true, { signal }).catch(() => false)) {
    const next = await readLines(path, position);
    if (next.position.inode !== position.inode) {
      const rest = await readLines(olderLog(path), position);
      if (rest.text && rest.position.inode === position.inode) write(rest.text);
    }
    if (next.text) write(next.text);
    position = next.position;
  }
}

export async function showLogs(request: LogsRequest): Promise<void> {
  const { root, stack, service, outputs, lines } = request;
  // A service that failed to start, or was destroyed, has no outputs but still has a log.
  const path = join(root, typeof outputs?.log === "string" ? outputs.log : filesNamed(stack, service).log);
  if (!outputs && !existsSync(path)) {
    throw new WaybillError(
      `The service "${service}" has no log in the stack "${stack}".`,
      `Deploy it first: waybill up --stack ${stack}`,
    );
  }

  const { text, position } = await readLines(path, START);
  let past = splitLines(text);
  if (past.length < lines) past = splitLines((await readLines(olderLog(path), START)).text).concat(past);
  if (lines > 0 && past.length > 0) request.write(past.slice(-lines).join(""));
  if (request.follow) await followLog(path, position, request);
}

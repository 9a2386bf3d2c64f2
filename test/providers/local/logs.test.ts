import { statSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { operations } from "../../../providers/local/operations.ts";
import { logFile } from "../../../providers/local/runtime/supervisor/log-file.ts";
import { PATIENTLY } from "../../support/node-service.ts";
import { scratch } from "../../support/scratch.ts";

function logs(root: string, options = {}) {
  const stop = new AbortController();
  const shown: string[] = [];
  const write = (text: string) => shown.push(...text.match(/(?<=Z ).*/g));
  const request = { root, stack: "local", service: "api", lines: 3, follow: false, signal: stop.signal, write };
  return { shown, stop, done: operations.logs({ ...request, ...options }) };
}

test("shows the last lines and follows, while the log stays under its cap", async () => {
  const root = scratch();
  const path = join(root, ".waybill/logs/local/api.log");
  // Room for three lines.
  const log = logFile(path, 90);
  for (const line of "1234") log(`${line}\n`);
  const { shown, stop, done } = logs(root, { follow: true });
  await expect.poll(() => shown, PATIENTLY).toEqual([..."234"]);
  for (const line of "567") log(`${line}\n`);
  await expect.poll(() => shown, PATIENTLY).toEqual([..."234567"]);
  expect(statSync(path).size).toBeLessThanOrEqual(90);
  stop.abort();
  await done;
});

test("a service that was never deployed is an error that says so", async () => {
  await expect(logs(scratch()).done).rejects.toThrow(/has no log[\s\S]*waybill up/);
});

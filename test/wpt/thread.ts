// Runs one test file under the checkout's testharness.js, and posts its results.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { runInThisContext } from "node:vm";
import { parentPort, workerData } from "node:worker_threads";
import { browserGlobals, mendedHelpers } from "./stand-ins.ts";
import { type Place, SUITES } from "./suites.ts";

export interface Job extends Place {
  suite: string;
  checkout: string;
  file: string;
  /** The only origins that a test may fetch from. */
  origins: string[];
}

export interface Result {
  name: string;
  /** Absent for a pass. */
  failure?: string;
}

const job: Job = workerData;
const location = new URL(job.url);

const read = (path: string) => readFileSync(join(job.checkout, path), "utf8");
const load = (path: string) => runInThisContext(read(path), { filename: path });

// As in a browser, the harness fails a file that leaves a rejection unhandled.
process.on("unhandledRejection", (reason) => report({ name: "(unhandled rejection)", failure: String(reason) }));

function report(result: Result) {
  parentPort?.postMessage(result);
}

await SUITES[job.suite].enter(job, async (globals) => {
  Object.assign(globalThis, browserGlobals(location, job.origins));
  // Node's own `navigator` has no setter.
  Object.defineProperties(globalThis, Object.getOwnPropertyDescriptors(globals));
  load("resources/testharness.js");
  const finished = new Promise((resolve) => globalThis.add_completion_callback((_tests, status) => resolve(status)));
  globalThis.add_result_callback(({ name, status, message }) =>
    report({ name, failure: status ? String(message) : undefined }),
  );
  for (const [, script] of read(job.file).matchAll(/^\/\/ META: script=(.+)$/gm)) {
    // That one is a template for the suite's own server. `browserGlobals` stands in.
    if (!script.endsWith("get-host-info.sub.js")) load(new URL(script, location).pathname);
  }
  load(job.file);
  Object.assign(globalThis, mendedHelpers());
  const { status, message } = await finished;
  // Firefox's copy of one file holds some of its tests twice.
  if (status && !/duplicate test name/.test(message)) report({ name: "(harness)", failure: message });
});
process.exit(0);

// Runs the Web Platform Tests of the standards that the runtime implements: npm run wpt -- CHECKOUT [SUITE]
import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { Worker } from "node:worker_threads";
import { startMiniflareS3 } from "../support/miniflare-s3.ts";
import { EXPECTED_FAILURES, NOT_RUN } from "./expected.ts";
import { serve } from "./server.ts";
import { SUITES } from "./suites.ts";
import type { Job, Result } from "./thread.ts";

const FILE_TIMEOUT_MS = 120_000;

const [path = "", only = ""] = process.argv.slice(2);
const checkout = resolve(path);
const chosen = Object.entries(SUITES).filter(([suite]) => suite.includes(only));
if (!existsSync(join(checkout, "resources/testharness.js")) || !chosen.length) {
  console.error("Give a checkout of web-platform-tests, and optionally part of a suite's name:");
  console.error(`  npm run wpt -- CHECKOUT [SUITE]\nSuites: ${Object.keys(SUITES).join(", ")}`);
  process.exit(1);
}

function workerTests(folders: string[]) {
  const folder = folders.find((name) => existsSync(join(checkout, name))) ?? folders[0];
  return readdirSync(join(checkout, folder))
    .map((name) => `${folder}/${name}`)
    .filter((file) => file.endsWith(".any.js"))
    .filter((file) => !/^\/\/ META: global=window$/m.test(readFileSync(join(checkout, file), "utf8")));
}

async function runFile(job: Omit<Job, "scratch">) {
  const scratch = mkdtempSync(join(tmpdir(), "waybill-wpt-"));
  const results: Result[] = [];
  const thread = new Worker(new URL("thread.ts", import.meta.url), { workerData: { ...job, scratch } });
  const timer = setTimeout(() => thread.terminate(), FILE_TIMEOUT_MS);
  thread.on("message", (result) => results.push(result));
  thread.on("error", (error) => console.error(error));
  const code = await new Promise((done) => thread.on("exit", done));
  if (code) results.push({ name: "(whole file)", failure: "It did not finish." });
  clearTimeout(timer);
  rmSync(scratch, { recursive: true });
  return results;
}

function complain(text: string) {
  console.log(text);
  process.exitCode = 1;
}

const [site, s3] = await Promise.all([serve(checkout), startMiniflareS3(["files"])]);
try {
  for (const [suite, { folders, origin = site.origin }] of chosen) {
    const all = workerTests(folders);
    const files = all.filter((file) => !Object.values(NOT_RUN).some((pattern) => pattern.test(file)));
    const reasons: string[] = [];
    let [passed, total] = [0, 0];
    for (const file of files) {
      const url = `${origin}/${file.replace(/js$/, "html")}`;
      const origins = [site.origin, s3.origin];
      for (const { name, failure } of await runFile({
        suite,
        checkout,
        file,
        url,
        origins,
        bucket: s3.bucket("files"),
      })) {
        const title = `${suite}: ${file}: ${name}`;
        const listed = Object.keys(EXPECTED_FAILURES).find((reason) => EXPECTED_FAILURES[reason].test(title));
        total++;
        if (failure === undefined) passed++;
        if (failure === undefined && listed) complain(`PASSED, but is listed  ${title}`);
        if (failure !== undefined && !listed) complain(`FAILED  ${title}\n        ${failure}`);
        if (failure !== undefined && listed) reasons.push(listed);
      }
    }
    console.log(`${suite}: ${passed} of ${total} passed, in ${files.length} of ${all.length} files`);
    for (const [reason, { length }] of Map.groupBy(reasons, String)) console.log(`  ${length}  ${reason}`);
  }
} finally {
  await site.close();
  await s3.close();
}

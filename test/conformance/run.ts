import { createClient } from "./client.ts";
import { casesFor, loadRecord, recordedStacks } from "./target.ts";

// Workers KV may take a minute to show a write.
const PATIENCE_MS = 75_000;
const AT_ONCE = 5;

const [url = ""] = process.argv.slice(2);
if (!/^https?:\/\/./.test(url)) {
  console.error("Give the URL of the conformance app's `web` service: npm run conformance -- URL");
  process.exit(1);
}

const options = { url, patience: PATIENCE_MS };
const { stack } = await createClient(options)
  .probe("settings")
  .catch((error) => {
    console.error(`The conformance app does not answer at ${url}: ${error.cause?.message ?? error.message}`);
    process.exit(1);
  });
const record = recordedStacks().includes(stack) ? await loadRecord(stack) : { verified: "" };
const waiting = casesFor(record);
const counts = { passed: 0, listed: 0, FAILED: 0 };

function report(outcome: keyof typeof counts, name: string, detail?: string) {
  counts[outcome]++;
  console.log(`${outcome}  ${name}${detail ? `\n${detail.replace(/^/gm, "        ")}` : ""}`);
}

async function work() {
  for (let next = waiting.shift(); next; next = waiting.shift()) {
    const { name, run, cannot } = next;
    // What could not be shown off the platform can be here, so `untried` cases run too.
    await run(options).then(
      () => report(cannot ? "listed" : "passed", name, cannot),
      (error) => (next.untried ? report("listed", name, next.untried) : report("FAILED", name, error.message)),
    );
  }
}

await Promise.all(Array.from({ length: AT_ONCE }, work));
console.log(
  `\nStack ${stack}: ${counts.passed} passed, ${counts.listed} listed as exceptions, ${counts.FAILED} failed.`,
);
process.exitCode = counts.FAILED > 0 ? 1 : 0;

// Runs the named tests of http-cache-tests against a cache, and prints their results.
//   node client.js <URL of the cache> <tests at a time> <id>...
import { createRequire } from "node:module";
import { getResults, runTests } from "http-cache-tests/client/runner.mjs";
import groups from "http-cache-tests/tests/index.mjs";

// The suite's own client: unlike the global fetch, it adds no cache directives to a conditional request.
const fetch = createRequire(import.meta.resolve("http-cache-tests/cli.mjs"))("node-fetch");
const [base, atOnce, ...ids] = process.argv.slice(2);
const tests = groups.flatMap((group) => group.tests).filter(({ id }) => ids.includes(id));
await runTests([{ tests }], fetch, false, base, Number(atOnce));
console.log(JSON.stringify(getResults()));

import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { listenOnLoopback } from "../../src/rehearsal/loopback.ts";
import { TARGETS_PAGE, targetsPage } from "./tables.ts";
import { casesFor } from "./target.ts";

test("docs/targets.md is current", async () => {
  expect(readFileSync(TARGETS_PAGE, "utf8"), "Run: node test/conformance/write-docs.ts").toBe(await targetsPage());
});

test("an exception must name a feature or a case", () => {
  expect(() => casesFor({ verified: "", cannot: { "kv: vary": "A slip." } })).toThrow('no feature or case "kv: vary"');
});

test("an exception holds only while its case fails", async () => {
  let answer = "not a build id";
  const server = await listenOnLoopback((_, response) => void response.end(answer));
  const run = (cannot) =>
    casesFor({ verified: "", cannot })
      .find(({ name }) => name === "handlers: build id")
      .run({ url: server.origin, patience: 0 });

  await expect(run({})).rejects.toThrow("not a build id");
  await run({ handlers: "It cannot." });
  answer = "0123456789abcdef";
  await expect(run({ handlers: "It cannot." })).rejects.toThrow("passes, but");
  await server.close();
});

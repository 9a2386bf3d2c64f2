import { globSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { packageRoot } from "../../src/package-files.ts";
import { start, succeeds } from "../support/project.ts";
import { scratch } from "../support/scratch.ts";

function program() {
  const folder = scratch();
  const file = join(folder, "program.cjs");
  const launcher = JSON.stringify(join(packageRoot, "dist/bundled/launch.cjs"));
  return {
    write: (word: string) => writeFileSync(file, `module.exports = () => console.log("${word}");`),
    caches: () => globSync(join(folder, "cache/*/waybill-*")),
    async run(command = "greet", env = {}) {
      const args = ["-e", `require(${launcher}).launch(process.argv[1], process.argv[2])()`, file, command];
      const options = { env: { NODE_COMPILE_CACHE: join(folder, "cache"), ...env } };
      return (await succeeds(start(process.execPath, args, folder, options).done)).stdout.trim();
    },
  };
}

test("the cache is saved once, and never outlives its source", async () => {
  const { write, run, caches } = program();
  write("one");
  expect(await run()).toBe("one");
  const { ino } = statSync(caches()[0]);
  expect(await run()).toBe("one");
  expect(statSync(caches()[0]).ino).toBe(ino);
  write("two");
  expect(await run()).toBe("two");
});

test("a damaged cache is not run", async () => {
  const { write, run, caches } = program();
  write("intact");
  await run();
  const saved = readFileSync(caches()[0]);
  saved.write("broken", saved.indexOf("intact"));
  writeFileSync(caches()[0], saved);
  expect(await run()).toBe("intact");
});

test("Node's switch turns the cache off, and an argument is never a path", async () => {
  const { write, run, caches } = program();
  write("one");
  expect(await run("greet", { NODE_DISABLE_COMPILE_CACHE: "1" })).toBe("one");
  expect(caches()).toEqual([]);
  await run("../up");
  expect(caches()).toEqual([expect.stringMatching(/waybill-other$/)]);
});

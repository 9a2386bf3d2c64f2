import { cpSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { packageRoot } from "../../src/package-files.ts";
import { Project, succeeds } from "../support/project.ts";
import { scratch } from "../support/scratch.ts";
import { fileDropSuite } from "./file-drop-suite.ts";

// A copy, so that the test leaves alone an example that is running from this checkout.
const clone = new Project(scratch());
let started: string;

beforeAll(async () => {
  const sources = ["bin", "examples", "providers", "schema", "scripts", "src", "stacks", "package.json", "Pulumi.yaml"];
  const filter = (path: string) => !/Pulumi\.local\.yaml|\.waybill/.test(path);
  for (const path of sources) cpSync(join(packageRoot, path), join(clone.root, path), { recursive: true, filter });
  symlinkSync(join(packageRoot, "node_modules"), join(clone.root, "node_modules"));
  started = (await succeeds(clone.start(["npm", "start"]).done)).stdout;
});

fileDropSuite(() => /http:\/\/\S+/.exec(started)?.[0] as string);

test("plain pulumi, set up by the README's line, deploys the same thing", async () => {
  const setUp = /^export PATH=.*PULUMI_CONFIG_PASSPHRASE_FILE.*$/m.exec(readFileSync("README.md", "utf8"))?.[0];
  const script = `${setUp}\npulumi up --stack local --yes --expect-no-changes`;
  const { stdout } = await succeeds(
    clone.start(["sh", "-ec", script], { env: { PULUMI_SKIP_UPDATE_CHECK: "true" } }).done,
  );
  expect(stdout).toMatch(/\d+ unchanged/);
});

test("it stops as it says", async () => {
  expect(started).toContain("npm stop");
  expect(clone.processes()).not.toEqual([]);
  await succeeds(clone.start(["npm", "stop"]).done);
  expect(clone.processes()).toEqual([]);
});

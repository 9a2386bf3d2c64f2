import { readdirSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { expect, test } from "vitest";
import {
  hashOfFolder,
  keepRelease,
  pruneReleases,
} from "../../../../../providers/local/infra/process/release-folder.ts";
import { scratch, writeFiles } from "../../../../support/scratch.ts";

test("the five releases that served last are kept, and one that never served does not push them out", async () => {
  const root = scratch();
  for (const buildId of ["1", "2", "3", "4", "5", "failed", "6"]) {
    writeFiles(root, { "build/server/worker.mjs": buildId });
    const filesHash = await hashOfFolder(join(root, "build"));
    await keepRelease(root, "releases", { buildId, filesHash, directory: "build" });
    if (buildId !== "failed") await pruneReleases(join(root, "releases"), buildId);
    await sleep(2);
  }
  expect(readdirSync(join(root, "releases")).sort()).toEqual([..."23456"]);
});

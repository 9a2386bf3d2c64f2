import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { packageRoot } from "../../../src/package-files.ts";
import { project } from "../../support/project.ts";
import { passes, runSuite, scored, startOrigin, withDependencies } from "./run.ts";

const read = (path: string) => readFileSync(join(packageRoot, path), "utf8");
const page = read("docs/http-cache.md");

/** The docs hold the one list of misses: each row has the tests' ids, then the reason. */
const missRows = page
  .split("### Misses")[1]
  .split("\n#")[0]
  .matchAll(/^\| (`.+?) \| .{20,} \|$/gm);
const misses = [...missRows].flatMap(([, ids]) => ids.replaceAll("`", "").split(", "));

test("the deployed reverse proxy passes http-cache-tests, but for the misses that the docs list", async () => {
  const origin = await startOrigin();
  onTestFinished(origin.stop);
  const files = ["waybill.yaml", "src/proxy.ts"].map((path) => [path, read(`examples/reverse-proxy/${path}`)]);
  const app = project(Object.fromEntries(files));
  app.env = { ORIGIN: origin.url, PORT: "0" };
  const { url } = (await app.up()).services.proxy;

  const ids = scored.map(({ id }) => id);
  const results = await runSuite(url, withDependencies(ids), 100);
  const regressed = () => ids.filter((id) => !misses.includes(id) && !passes(results, id));
  // Some tests give a response two seconds to live, which a busy machine can overrun. A real fault fails every time.
  for (const atOnce of [20, 10, 5]) {
    const again = withDependencies(regressed()).filter((id) => results[id] !== true);
    if (again.length > 0 && again.length <= 60) Object.assign(results, await runSuite(url, again, atOnce));
  }

  expect(regressed().map((id) => `${id}: ${results[id]}`)).toEqual([]);
  expect(misses.filter((id) => !ids.includes(id) || passes(results, id))).toEqual([]);
  for (const kind of ["required", "optimal"]) {
    const ofKind = scored.filter((each) => each.kind === kind);
    expect(page).toContain(`**${ofKind.filter(({ id }) => passes(results, id)).length} of ${ofKind.length}**`);
  }
}, 600_000);

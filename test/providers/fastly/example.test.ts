import { cpSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe } from "vitest";
import { packageRoot } from "../../../src/package-files.ts";
import { honoProject, honoSuite } from "../../conformance/index.ts";
import { fileDropSuite } from "../../examples/file-drop-suite.ts";
import { rehearse } from "../../support/cloud.ts";
import { project } from "../../support/project.ts";
import { FIRST_RUN_MS, hasViceroy, prepareViceroy, withCompiler } from "./tools.ts";

// The conformance app keeps its files on S3.
const STACK = "\nstacks:\n  fastly: { target: fastly, cloudflare: {}, services: { web: { cron: null } } }\n";

describe.runIf(hasViceroy())("on Viceroy", () => {
  beforeAll(async () => void (await prepareViceroy()), FIRST_RUN_MS);

  describe("the example, with KV, R2 and Neon", () => {
    let url: string;
    beforeAll(async () => {
      const app = await withCompiler(project({}));
      const filter = (path: string) => !/\.waybill|node_modules/.test(path.slice(packageRoot.length));
      cpSync(join(packageRoot, "examples/file-drop"), app.root, { recursive: true, filter });
      app.edit("waybill.yaml", /(\nstacks:.*)?$/s, STACK);
      ({ url } = (await rehearse(app, "fastly", { secrets: { SIGNING_KEY: "a key for tests" } })).services.web);
    }, FIRST_RUN_MS);
    fileDropSuite(() => url);
  });

  describe("Hono", () => {
    let url: string;
    beforeAll(async () => {
      ({ url } = (await rehearse(await withCompiler(honoProject()), "fastly")).services.web);
    });
    honoSuite(() => url);
  });
});

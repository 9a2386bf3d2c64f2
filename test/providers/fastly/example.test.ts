import { beforeAll, describe } from "vitest";
import { honoProject, honoSuite } from "../../conformance/index.ts";
import { fileDropProject, fileDropSecrets, fileDropSuite } from "../../examples/file-drop-suite.ts";
import { rehearse } from "../../support/cloud.ts";
import { FIRST_RUN_MS, hasViceroy, prepareViceroy, withCompiler } from "./tools.ts";

describe.runIf(hasViceroy())("on Viceroy", () => {
  beforeAll(async () => void (await prepareViceroy()), FIRST_RUN_MS);

  describe("the example, with KV, R2 and Neon", () => {
    let url: string;
    beforeAll(async () => {
      const app = await withCompiler(fileDropProject());
      ({ url } = (await rehearse(app, "fastly", { secrets: fileDropSecrets })).services.web);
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

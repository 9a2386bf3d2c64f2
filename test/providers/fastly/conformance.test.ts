import { beforeAll, describe, expect, test } from "vitest";
import { conformanceProject, conformanceSecrets, conformanceSuite } from "../../conformance/index.ts";
import target from "../../conformance/targets/fastly.ts";
import { rehearse } from "../../support/cloud.ts";
import { hasRedis } from "../../support/needs.ts";
import { FIRST_RUN_MS, hasViceroy, prepareViceroy, withCompiler } from "./tools.ts";

describe.runIf(hasViceroy() && hasRedis())("on Viceroy", () => {
  let url: string;
  let logs: string[];
  beforeAll(async () => {
    await prepareViceroy();
    const app = await withCompiler(conformanceProject());
    const rehearsal = await rehearse(app, "fastly", { secrets: conformanceSecrets });
    [url, logs] = [rehearsal.services.web.url, rehearsal.logs];
  }, FIRST_RUN_MS);

  conformanceSuite({ target, url: () => url });

  test("a thrown error is logged with its message", async () => {
    await fetch(`${url}/throw`);
    await expect
      .poll(() => logs.join("\n"), { timeout: 30_000 })
      .toContain("GET /throw failed: Error: a private detail");
  });
});

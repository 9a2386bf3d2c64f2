import { join } from "node:path";
import { beforeAll, describe, expect, test } from "vitest";
import { hasRedis } from "../support/needs.ts";
import { deployLocally } from "./deploy-locally.ts";
import { conformanceProject, conformanceSuite, honoProject, honoSuite } from "./index.ts";
import target from "./targets/local.ts";

describe.runIf(hasRedis())("the conformance app on node", () => {
  const app = conformanceProject();
  let deployed: Awaited<ReturnType<typeof deployLocally>>;
  beforeAll(async () => {
    deployed = await deployLocally(app, "local");
  });

  conformanceSuite({ target, url: () => deployed.url, fire: () => deployed.fire() });

  test("a visitor cannot reach the private service", async () => {
    expect((await fetch(deployed.innerUrl)).status).toBe(403);
  });

  test("the suite runs from the command line, on a deployment that has been used", async () => {
    const { code, output } = await app.start([process.execPath, join(import.meta.dirname, "run.ts"), deployed.url])
      .done;
    expect(output).toMatch(/Stack local: \d\d+ passed, 0 listed as exceptions, 0 failed/);
    expect(code).toBe(0);
  });
});

describe("on node", () => {
  let url: string;
  beforeAll(async () => {
    url = (await honoProject().up()).services.web.url;
  });
  honoSuite(() => url);
});

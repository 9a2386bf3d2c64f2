import { beforeAll, describe, expect, test } from "vitest";
import { conformanceProject, conformanceSecrets, conformanceSuite } from "../../conformance/index.ts";
import target from "../../conformance/targets/cloudflare.ts";
import { rehearse } from "../../support/cloud.ts";
import { hasRedis } from "../../support/needs.ts";

describe.runIf(hasRedis())("the Cloudflare rehearsal", () => {
  let services: Record<string, { url: string }>;
  beforeAll(async () => {
    ({ services } = await rehearse(conformanceProject(), "cloudflare", { secrets: conformanceSecrets }));
  });

  conformanceSuite({
    target,
    url: () => services.web.url,
    async fire() {
      expect(await (await fetch(`${services.web.url}/__waybill/cron`)).text()).toBe("Fired: */5 * * * *\n");
    },
  });

  test("visitors cannot reach a private service", async () => {
    expect((await fetch(services.inner.url)).status).toBe(403);
  });
});

import { existsSync } from "node:fs";
import { beforeAll, expect, test } from "vitest";
import { toolFolder } from "../../../src/tool-folder.ts";
import { conformanceProject, conformanceSecrets, conformanceSuite } from "../../conformance/index.ts";
import target from "../../conformance/targets/aws.ts";
import { rehearse } from "../../support/cloud.ts";
import { hasRedis, needs } from "../../support/needs.ts";
import { linkTool } from "../../support/tools.ts";

const [RIC, VERSION] = ["aws-lambda-ric", "4.0.2"];
const app = conformanceProject();
const hasRic = needs(
  RIC,
  Boolean(process.env.CI) || existsSync(toolFolder(`npm/${RIC}@${VERSION}`)),
  "The built-in client takes its place. One run with CI=true compiles it, with cmake, in about five minutes.",
);
if (hasRic) await linkTool(app.root, RIC, VERSION);

if (hasRedis()) {
  let cloud: Awaited<ReturnType<typeof rehearse>>;
  beforeAll(async () => {
    cloud = await rehearse(app, "aws", { secrets: conformanceSecrets });
  }, 300_000);

  conformanceSuite({
    target,
    url: () => cloud.services.web.url,
    fire: async () => expect((await fetch(`${cloud.services.web.url}/__waybill/cron`)).status).toBe(200),
  });

  test.runIf(hasRic)("it ran on AWS's own runtime client", () => {
    // Only that client puts a time, a request id and a level before each record.
    expect(cloud.logs).toContainEqual(expect.stringMatching(/^web \| \d{4}-\S+Z\t[\w-]{36}\tERROR\t/));
  });
} else test.skip("conformance");

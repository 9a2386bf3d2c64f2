import { cpSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, test } from "vitest";
import { DEPLOY, SITE } from "../../../providers/netlify/resource-facts.ts";
import { resourcesOfType } from "../../../src/engine/graph/graph.ts";
import { packageRoot } from "../../../src/package-files.ts";
import { conformanceProject, conformanceSecrets, conformanceSuite } from "../../conformance/index.ts";
import functions from "../../conformance/targets/netlify.ts";
import edge from "../../conformance/targets/netlify-edge.ts";
import { fileDropSuite } from "../../examples/file-drop-suite.ts";
import { rehearse } from "../../support/cloud.ts";
import { project } from "../../support/project.ts";
import { withEdgeTools, withFunctionTools } from "./tools.ts";

function example(services: string) {
  const app = project({});
  const filter = (path: string) => !/\/(\.waybill|node_modules)$/.test(path);
  cpSync(join(packageRoot, "examples/file-drop"), app.root, { recursive: true, filter });
  const manifest = app.read("waybill.yaml").replace(/^stacks:.*/ms, "");
  app.write({ "waybill.yaml": `${manifest}\nstacks: { trial: { target: netlify, services: ${services} } }\n` });
  return app;
}

describe.each([
  { runtime: "functions", services: "{}", withTools: withFunctionTools },
  { runtime: "the edge", services: "{ web: { runtime: edge, cron: null } }", withTools: withEdgeTools },
])("the example on $runtime", ({ services, withTools }) => {
  let url: string;
  beforeAll(async () => {
    const rehearsal = await rehearse(await withTools(example(services)), "trial", { secrets: { SIGNING_KEY: "key" } });
    url = rehearsal.services.web.url;
    return rehearsal.stop;
  });
  fileDropSuite(() => url);
});

describe.each([
  { stack: "netlify", target: functions, withTools: withFunctionTools },
  { stack: "netlify-edge", target: edge, withTools: withEdgeTools },
])("$stack", ({ stack, target, withTools }) => {
  let rehearsal: Awaited<ReturnType<typeof rehearse>>;
  const url = () => rehearsal.services.web.url;

  beforeAll(async () => {
    rehearsal = await rehearse(await withTools(conformanceProject()), stack, { secrets: conformanceSecrets });
    return rehearsal.stop;
  });

  conformanceSuite({ target, url, fire: () => fetch(`${url()}/__waybill/cron`) });

  test("a visitor cannot reach the private service at its address", async () => {
    const inner = resourcesOfType(rehearsal.graph, SITE).find(({ owner }) => owner.identity === "inner");
    expect((await rehearsal.network.fetch(`${inner.url}/redirect`)).status).toBe(403);
  });

  test("a store whose binding the Graph lacks cannot be used", async () => {
    const status = async () => (await fetch(`${url()}/probe/readMarks?id=none`)).status;
    expect(await status()).toBe(200);
    await rehearsal.applyEdited(({ resources }) => {
      resources.find(({ type, name }) => type === DEPLOY && name.endsWith("/web")).inputs.bindings = {};
    });
    expect(await status()).toBe(500);
  });
});

import { cpSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, describe } from "vitest";
import { packageRoot } from "../../../src/package-files.ts";
import {
  conformanceProject,
  conformanceSecrets,
  conformanceSuite,
  honoProject,
  honoSuite,
} from "../../conformance/index.ts";
import onNode from "../../conformance/targets/vercel.ts";
import onEdge from "../../conformance/targets/vercel-edge.ts";
import { fileDropSuite } from "../../examples/file-drop-suite.ts";
import { rehearse } from "../../support/cloud.ts";
import { project } from "../../support/project.ts";
import { withEdgeRuntime } from "./app.ts";

function rehearsed(prepare, stack: string, secrets = {}) {
  let rehearsal: Awaited<ReturnType<typeof rehearse>>;
  beforeAll(async () => {
    rehearsal = await rehearse(await withEdgeRuntime(prepare()), stack, { secrets });
  });
  afterAll(() => rehearsal?.stop());
  return () => rehearsal.services.web.url;
}

function withStack(app, runtime: string) {
  const stack = `stacks:\n  trial: { target: vercel, services: { web: { runtime: ${runtime} } } }\n`;
  app.edit("waybill.yaml", /\nstacks:.*|$/s, `\n${stack}`);
  return app;
}

function example() {
  const app = project({});
  const filter = (path: string) => !/\/(\.waybill|node_modules)$/.test(path);
  cpSync(join(packageRoot, "examples/file-drop"), app.root, { recursive: true, filter });
  return app;
}

describe.each([
  { stack: "vercel", target: onNode, runtime: "null" },
  { stack: "vercel-edge", target: onEdge, runtime: "edge" },
])("$stack", ({ stack, target, runtime }) => {
  describe("the conformance app", () => {
    const url = rehearsed(conformanceProject, stack, conformanceSecrets);
    conformanceSuite({ target, url, fire: () => fetch(`${url()}/__waybill/cron`) });
  });
  describe("the example", () => fileDropSuite(rehearsed(() => withStack(example(), runtime), "trial")));
  describe("Hono", () => honoSuite(rehearsed(() => withStack(honoProject(), runtime), "trial")));
});

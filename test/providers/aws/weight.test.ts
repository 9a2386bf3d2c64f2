import { expect, test } from "vitest";
import { readPackageJson } from "../../../src/package-files.ts";
import { project, succeeds } from "../../support/project.ts";

async function sdksLoadedFor(target: string) {
  const app = project({
    "waybill.yaml": `name: shop\nservices: { api: { entry: api.js } }\ndirectories: { files: {} }\nstacks: { prod: { target: ${target} } }`,
    "api.js": "export default { fetch: () => new Response() };",
    "report.cjs": 'process.on("exit", () => console.error(Object.keys(require.cache).join("\\n")));',
  });
  const { stderr } = await succeeds(
    app.waybill(["graph", "--stack", "prod"], { env: { NODE_OPTIONS: "--require ./report.cjs" } }),
  );
  return [...new Set(stderr.match(/@pulumi\/(aws|cloudflare|fastly)|@fastly\/js-compute|dynalite/g))];
}

test.each(["cloudflare", "aws"])("a project on %s alone loads no other SDK", async (target) => {
  expect(await sdksLoadedFor(target)).toEqual([`@pulumi/${target}`]);
});

test("nobody has to install the packages of AWS or Fastly", () => {
  const { dependencies, peerDependenciesMeta } = readPackageJson() as Record<string, object>;
  for (const name of ["@pulumi/aws", "dynalite", "@pulumi/fastly", "@fastly/js-compute"]) {
    expect([name, dependencies[name], peerDependenciesMeta[name]]).toEqual([name, undefined, { optional: true }]);
  }
});

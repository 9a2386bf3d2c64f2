import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { profileOf } from "../../providers/lookup.ts";
import { buildRequests } from "../../src/bundle/build-request.ts";
import { buildService, serviceBuilder } from "../../src/bundle/build-service.ts";
import { loadPlan } from "../../src/plan/load-plan.ts";
import { filesIn } from "../support/project.ts";
import { scratch, writeFiles } from "../support/scratch.ts";

const handler = (value: string, imports = "") => ({
  "web.js": `${imports}\nexport const onFetch = () => new Response(${value});`,
});

test("after any edit, a rebuild gives the files of a fresh build, and leaves the earlier ones as they were", async () => {
  const root = scratch({
    "waybill.yaml": "name: shop\nservices: { web: { entry: web.js, assets: public } }",
    "public/a.txt": "a",
    "client.js": `import "./part.js";`,
    "part.js": "alert(1);",
    ...handler("1"),
  });
  const [request] = buildRequests(loadPlan(root), { root, appDir: root });
  const read = new Set<string>();
  const builder = serviceBuilder(request, profileOf(request.service), {
    shelf: ".waybill/dev/local",
    onRead: (file) => read.add(file),
  });
  onTestFinished(builder.close);

  const builds = new Map();
  for (const edit of [
    {},
    handler("2"),
    handler("typeof cookieStore"),
    handler("url", `import url from "./client.js" with { assetBase: "/assets" };`),
    { "part.js": "alert(2);" },
    { "public/a.txt": "b" },
    handler("3"),
  ]) {
    writeFiles(root, edit);
    const { directory } = await builder.build();
    builds.set(directory, filesIn(join(root, (await buildService(request)).directory)));
  }
  expect(builds.size).toBe(7);
  for (const [directory, files] of builds) expect(filesIn(join(root, directory))).toEqual(files);
  expect(read).toContain(join(root, "part.js"));
});

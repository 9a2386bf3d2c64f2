import { join } from "node:path";
import { expect, test } from "vitest";
import { get, notesFiles, notesHandler, put } from "../support/notes-app.ts";
import { filesIn, project, succeeds } from "../support/project.ts";

const app = project({
  ...notesFiles,
  "billing.js": notesHandler("billing"),
  "waybill.yaml": `name: notes
services:
  api: { entry: api.js, port: 0, secrets: [TOKEN], calls: [billing], uses: { main: write, uploads: read } }
  billing: { entry: billing.js, port: 0, public: false }
directories:
  uploads:
  private:
databases:
  main: { type: sqlite, migrations: migrations }
`,
});

test("plain pulumi deploys, destroys and deploys again, and Waybill agrees with it", async () => {
  await succeeds(app.waybill(["secret", "set", "TOKEN"], { input: "plain-pulumi-token" }));
  await succeeds(app.pulumi(["up", "--stack", "local", "--yes", "--skip-preview"]));
  const outputs = JSON.parse((await succeeds(app.pulumi(["stack", "output", "--stack", "local", "--json"]))).stdout);
  expect(outputs).toEqual(await app.json(["outputs"]));
  const { url } = outputs.services.api;
  await put(url, "/database/main/note", "kept");
  expect(await get(url, "/env/TOKEN")).toBe("plain-pulumi-token");
  expect(await app.changes()).toEqual([]);
  expect(Object.values(filesIn(join(app.root, ".waybill/state"))).join() + app.printed).not.toContain(
    "plain-pulumi-token",
  );

  await succeeds(app.pulumi(["destroy", "--stack", "local", "--yes", "--skip-preview", "--exclude-protected"]));
  expect(app.processes()).toEqual([]);
  expect(await get((await app.up()).services.api.url, "/database/main/note")).toBe("kept");
});

test("a service reaches only what it uses and calls", async () => {
  const { url } = (await app.json(["outputs"])).services.api;
  expect(await get(url, "/call/billing")).toBe("billing");
  expect(await get(url, "/directory/uploads/note")).toBe(404);
  expect((await fetch(`${url}/directory/uploads/note`, { method: "PUT", body: "x" })).status).toBe(500);
  expect(await get(url, "/directory/private/note")).toBe(500);
});

test("URNs never change", async () => {
  const { stdout } = await succeeds(app.waybill(["pulumi", "stack", "export"]));
  const urns = JSON.parse(stdout).deployment.resources.map(({ urn }) => urn);
  await expect(`${urns.sort().join("\n")}\n`).toMatchFileSnapshot("urns.golden.txt");
});

test("a mistake in the manifest reaches plain pulumi with its position, and no stack trace", async () => {
  app.edit("waybill.yaml", "databases:", "databses:");
  const { code, output } = await app.pulumi(["up", "--stack", "local", "--yes"]);
  expect(code).not.toBe(0);
  expect(output).toContain("waybill.yaml:8:1");
  expect(output).not.toMatch(/^\s+at /m);
});

import { rmSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { commitAll } from "../support/git.ts";
import { get, notesFiles, notesHandler, put } from "../support/notes-app.ts";
import { filesIn, project, succeeds } from "../support/project.ts";

const app = project({
  ...notesFiles,
  ".gitignore": "node_modules\n",
  "waybill.yaml": `name: notes
services:
  api: { entry: api.js, port: 0, env: { LEVEL: first } }
databases:
  main: { type: sqlite, migrations: migrations }
directories:
  uploads: {}
`,
});
const forgetArtifacts = () => rmSync(join(app.root, ".waybill/artifacts"), { recursive: true });
let outputs: { services: { api: { url: string; pid: number } }; directories: { uploads: { path: string } } };
let url: string;

test("the first release has nothing to roll back to", async () => {
  commitAll(app.root);
  outputs = await app.up();
  url = outputs.services.api.url;
  expect(await app.waybill(["rollback", "--yes"])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("no earlier release"),
  });
});

test("rollback restores code and settings without the source, leaves data alone, and warns of migrations", async () => {
  app.write({ "api.js": notesHandler("uncommitted") });
  await app.up();
  app.write({ "api.js": notesHandler("bad"), "migrations/2-tags.sql": "CREATE TABLE tags (id TEXT);" });
  app.edit("waybill.yaml", "LEVEL: first", "LEVEL: second");
  app.edit("waybill.yaml", "directories:\n", "directories:\n  newer: {}\n");
  await succeeds(app.pulumi(["up", "--stack", "local", "--yes", "--skip-preview"]));
  await put(url, "/database/main/note", "written since");
  await put(url, "/directory/newer/note", "written since");

  app.write({ "api.js": "not javascript (", "migrations/3-pending.sql": "DROP TABLE notes;" });
  const { stderr } = await succeeds(app.waybill(["rollback", "--yes"]));
  expect(stderr).toMatch(/not undone.*: main\/2-tags\.sql$/m);
  expect([await get(url, "/version"), await get(url, "/env/LEVEL")]).toEqual(["uncommitted", "first"]);
  expect(await get(url, "/database/main/note")).toBe("written since");
  expect(Object.keys(filesIn(join(app.root, (await app.json(["outputs"])).directories.newer.path)))).toContain("note");
  rmSync(join(app.root, "migrations/3-pending.sql"));
});

test("without the kept build, a commit that builds differently is refused", async () => {
  app.write({ "api.js": notesHandler("fixed") });
  await app.up();
  forgetArtifacts();
  const { code, stderr } = await app.waybill(["rollback", "--yes"]);
  expect({ code, stderr }).toEqual({ code: 1, stderr: expect.stringContaining("uncommitted changes") });
  expect(await get(url, "/version")).toBe("fixed");
});

test("without the kept build, the recorded commit is built again", async () => {
  for (const version of ["committed", "newest"]) {
    app.write({ "api.js": notesHandler(version) });
    commitAll(app.root);
    await app.up();
  }
  forgetArtifacts();
  await app.json(["rollback", "--yes"]);
  expect(await get(url, "/version")).toBe("committed");
});

test("drift reports what was deleted or stopped, and changes nothing", async () => {
  expect(await app.json(["drift", "--detailed-exitcode"])).toEqual({ drift: [] });
  rmSync(join(app.root, outputs.directories.uploads.path), { recursive: true });
  for (const pid of app.processes()) process.kill(pid, "SIGKILL");
  const state = filesIn(join(app.root, ".waybill/state"));
  const { code, stdout } = await app.waybill(["drift", "--json", "--detailed-exitcode"]);
  expect(code).toBe(2);
  expect(JSON.parse(stdout).drift).toMatchObject([
    { status: "deleted", kind: "directory", name: "uploads" },
    { status: "changed", kind: "service", name: "api" },
  ]);
  expect(filesIn(join(app.root, ".waybill/state"))).toEqual(state);
});

import { existsSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { createProgram } from "../../src/cli/program.ts";
import { notesFiles } from "../support/notes-app.ts";
import { Project, project, start, succeeds } from "../support/project.ts";
import { scratch } from "../support/scratch.ts";

const smallest = "name: notes\nservices:\n  api: { entry: api.js }\n";
const appWith = (manifest: string) => project({ ...notesFiles, "waybill.yaml": manifest });

test("every command has a description, and takes --stack and --manifest", () => {
  const leaves = createProgram().commands.flatMap((command) =>
    command.commands.length > 0 ? command.commands : [command],
  );
  expect(leaves.length).toBeGreaterThan(10);
  for (const command of leaves) {
    expect(command.description(), command.name()).not.toBe("");
    expect(command.helpInformation()).toMatch(/--stack[\s\S]*--manifest/);
  }
});

test("a misspelt command or a missing manifest fails with the fix", async () => {
  const empty = new Project(scratch());
  expect(await empty.waybill(["previw"])).toMatchObject({ code: 1, stderr: expect.stringContaining("preview") });
  expect(await empty.waybill(["up"])).toMatchObject({ code: 1, stderr: expect.stringContaining("--manifest") });
});

test("validate finds the manifest from a subfolder, loads no SDK and writes nothing", async () => {
  const app = appWith(smallest);
  const [node, cli] = app.cli;
  // Pulumi's SDK sets this global as it loads, bundled or not.
  const probe =
    'data:text/javascript,process.on("exit", () => console.error("SDK:", "asyncLocalStorage" in globalThis))';
  const run = (command: string) =>
    succeeds(start(node, ["--import", probe, cli, command], join(app.root, "migrations")).done);
  expect(await run("validate")).toMatchObject({
    stdout: expect.stringContaining("../waybill.yaml is valid"),
    stderr: "SDK: false\n",
  });
  expect(existsSync(join(app.root, ".waybill"))).toBe(false);
  expect((await run("graph")).stderr).toBe("SDK: true\n");
});

test("with --json, a failure is one JSON document too", async () => {
  const { code, stdout, stderr } = await appWith(`${smallest}databses: {}\n`).waybill(["validate", "--json"]);
  expect(code).toBe(1);
  expect(JSON.parse(stdout).error.problems).toMatchObject([{ line: 4, column: 1 }]);
  expect(stderr).toContain("databases");
});

test("validate --json masks a store's URL", async () => {
  const app = appWith(`${smallest}databases:\n  main: { type: postgres, url: $DATABASE_URL }\n`);
  const plan = await app.json(["validate"], { env: { DATABASE_URL: "postgres://me:hunter2hunter2@127.0.0.1/db" } });
  expect(plan.databases.main.url).toBe("[secret]");
  expect(app.printed).not.toContain("hunter2");
});

test("build writes the artifact, which git ignores", async () => {
  const app = appWith(smallest);
  const { directory, files } = (await app.json(["build"])).services.api;
  expect(directory).toBe(".waybill/build/local/api");
  expect(files.filter(({ path }) => existsSync(join(app.root, directory, path))).length).toBeGreaterThan(0);
  await succeeds(app.start(["git", "init"]).done);
  expect((await app.start(["git", "status", "--porcelain"]).done).stdout).not.toContain(".waybill");
});

test("secrets are set, listed and removed, and doctor notices", async () => {
  const app = appWith(smallest.replace("api.js", "api.js, secrets: [KEY]"));
  const failing = async () => {
    const { code, stdout } = await app.waybill(["doctor", "--json"]);
    return [code, ...JSON.parse(stdout).checks.flatMap(({ name, ok }) => (ok ? [] : name))];
  };
  expect(await failing()).toEqual([1, "secrets"]);
  expect((await app.waybill(["secret", "set", "KEY"])).stderr).toContain("standard input");
  expect((await app.waybill(["secret", "set", "KEY=hunter2"], { input: "x" })).code).toBe(1);
  expect(app.printed).not.toContain("hunter2");

  const value = "-two\nlines \n";
  await succeeds(app.waybill(["secret", "set", "KEY"], { input: `${value}\n` }));
  expect(JSON.parse((await app.waybill(["pulumi", "config", "get", "KEY", "--json"])).stdout).value).toBe(value);
  expect((await app.waybill(["secret", "list"])).stdout).toBe("KEY\n");
  expect(await failing()).toEqual([0]);

  expect((await app.waybill(["secret", "remove", "KYE"])).stderr).toContain("It has: KEY");
  await succeeds(app.waybill(["secret", "remove", "KEY"]));
  expect(await app.json(["secret", "list"])).toEqual({ secrets: [], missing: ["KEY"] });
});

test("outputs and destroy say so when nothing was deployed", async () => {
  const app = appWith(smallest);
  for (const command of ["outputs", "destroy"]) {
    expect(await app.waybill([command])).toMatchObject({ code: 1, stderr: expect.stringContaining("waybill up") });
  }
});

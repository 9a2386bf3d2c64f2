import { cpSync, existsSync, mkdirSync } from "node:fs";
import { delimiter, dirname, join } from "node:path";
import { pathToFileURL } from "node:url";
import { beforeAll, describe, expect, test } from "vitest";
import { packageRoot } from "../../src/package-files.ts";
import { commitAll } from "../support/git.ts";
import { needs } from "../support/needs.ts";
import { get, notesFiles, put } from "../support/notes-app.ts";
import { packedTarball } from "../support/packed.ts";
import { Project, start, succeeds } from "../support/project.ts";
import { scratch, writeFiles } from "../support/scratch.ts";

const INSTALL_TIMEOUT = 900_000;
const run = (cwd: string, command: string, ...args: string[]) => succeeds(start(command, args, cwd).done);

/** The Node that the machine came with, which is behind the project's own on PATH. */
const machineNode = (process.env.PATH ?? "")
  .split(delimiter)
  .map((folder) => join(folder, "node"))
  .find((file) => !file.includes("node_modules") && existsSync(file));
const nodes = { "this project's Node": process.execPath };
if (needs("a Node outside node_modules", Boolean(machineNode), "Put one on PATH."))
  nodes["the machine's Node"] = machineNode;

let repository: string;

// The work tree as a repository of its own, so that what is tested is not the last commit.
beforeAll(async () => {
  repository = join(scratch(), "waybill");
  const { stdout } = await run(packageRoot, "git", "ls-files", "-z", "--cached", "--others", "--exclude-standard");
  for (const path of stdout.split("\0").filter((path) => path && existsSync(join(packageRoot, path)))) {
    cpSync(join(packageRoot, path), join(repository, path));
  }
  commitAll(repository);
});

const sources = {
  "npm pack": packedTarball,
  "a git URL": async () => `git+${pathToFileURL(repository)}`,
};

describe.each(Object.keys(sources))("installed from %s", (source) => {
  const root = join(scratch(), "my app");
  const app = new Project(root);

  beforeAll(async () => {
    mkdirSync(root);
    writeFiles(root, {
      "api.js": notesFiles["api.js"],
      "waybill.yaml": "name: notes\nservices:\n  api: { entry: api.js, port: 0 }\ncaches:\n  sessions:\n",
    });
    await run(root, "npm", "install", "--prefix", root, "--prefer-offline", "--no-audit", await sources[source]());
    app.cli = [join(root, "node_modules/.bin/waybill")];
  }, INSTALL_TIMEOUT);

  test.each(Object.keys(nodes))("deploys on %s, and plain pulumi agrees", async (node) => {
    app.env = { PATH: [dirname(nodes[node]), process.env.PATH].join(delimiter) };
    const { url } = (await app.up()).services.api;
    await put(url, "/cache/sessions/note", node);
    expect(await get(url, "/cache/sessions/note")).toBe(node);
    await succeeds(app.pulumi(["preview", "--stack", "local", "--expect-no-changes"]));
    await app.json(["destroy", "--yes"]);
    expect(app.processes()).toEqual([]);
  });

  test("has its exports, with their types", async () => {
    const script = `
      import { loadManifest, resolvePlan } from "waybill";
      import * as components from "waybill/pulumi";
      import schema from "waybill/schema.json" with { type: "json" };
      console.log(resolvePlan(loadManifest()).project, Object.keys(components).join(), schema.type);`;
    const { stdout } = await run(root, process.execPath, "--input-type=module", "--eval", script);
    expect(stdout).toBe("notes App,Cache,Database,Directory,Service object\n");
    expect(existsSync(join(root, "node_modules/waybill/dist/stacks/components/index.d.ts"))).toBe(true);
  });
});

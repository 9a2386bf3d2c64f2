import { existsSync, renameSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, expect, test, vi } from "vitest";
import { get, notesFiles, notesHandler, put } from "../support/notes-app.ts";
import { filesIn, project, succeeds } from "../support/project.ts";

const app = project({
  ...notesFiles,
  "waybill.yaml": "name: notes\nservices:\n  api: { entry: api.js, port: 0 }\ndirectories:\n  uploads:\n",
});
const state = () => filesIn(join(app.root, ".waybill/state"));
const locks = () => Object.keys(state()).filter((path) => path.includes("/locks/"));
let url: string;

/** Starts an `up` that stays in its last step until `release` is called. */
async function heldUp(version: string) {
  const onStart = `
    import { existsSync, writeFileSync } from "node:fs";
    export async function onStart() {
      writeFileSync("${version}.starting", "");
      while (!existsSync("${version}.released")) await new Promise((resolve) => setTimeout(resolve, 20));
    }`;
  app.write({ "api.js": onStart + notesHandler(version) });
  const run = app.start([...app.cli, "up", "--yes"]);
  await vi.waitFor(() => expect(existsSync(join(app.root, `${version}.starting`))).toBe(true), 120_000);
  return { ...run, release: () => app.write({ [`${version}.released`]: "" }) };
}

beforeAll(async () => {
  url = (await app.up()).services.api.url;
  await put(url, "/directory/uploads/note", "precious");
});

test("without a terminal or --yes, up changes nothing", async () => {
  app.write({ "api.js": notesHandler("unconfirmed") });
  expect(await app.waybill(["up"])).toMatchObject({ code: 1, stderr: expect.stringContaining("--yes") });
  expect(await get(url, "/version")).toBe("one");
});

test("a wrong passphrase gives one clear error, and state is unchanged", async () => {
  const before = state();
  const { code, stdout } = await app.waybill(["up", "--yes", "--json"], { env: { PULUMI_CONFIG_PASSPHRASE: "wrong" } });
  expect(code).toBe(1);
  expect(JSON.parse(stdout).error.message).toMatch(/^Incorrect passphrase/);
  expect(state()).toEqual(before);
});

test("a lost passphrase is not replaced by a new one", async () => {
  const file = join(app.root, ".waybill/passphrase");
  renameSync(file, `${file}.away`);
  const { code, stderr } = await app.waybill(["up", "--yes"]);
  const replaced = existsSync(file);
  renameSync(`${file}.away`, file);
  expect({ code, replaced }).toEqual({ code: 1, replaced: false });
  expect(stderr).toContain("PULUMI_CONFIG_PASSPHRASE");
});

test("a second run is refused while one is deploying, and SIGINT releases the lock", async () => {
  const { child, done, release } = await heldUp("interrupted");
  const second = await app.waybill(["destroy", "--yes"]);
  const unlocking = await app.waybill(["unlock", "--yes"]);
  child.kill("SIGINT");
  await new Promise((resolve) => child.stderr.once("readable", resolve));
  release();
  expect(second).toMatchObject({ code: 1, stderr: expect.stringContaining("locked by another run") });
  expect(unlocking).toMatchObject({ code: 1, stderr: expect.stringContaining("still running") });
  expect(await done).toMatchObject({ code: 1, stderr: expect.stringContaining("Interrupted") });
  expect(locks()).toEqual([]);

  await app.up();
  expect(await get(url, "/version")).toBe("interrupted");
});

test("unlock shows the holder of a killed engine's lock and its age, and removes it", async () => {
  expect((await succeeds(app.waybill(["unlock"]))).stdout).toContain("is not locked");
  const { done, release } = await heldUp("locked");
  const { pid } = JSON.parse(String(state()[locks()[0]]));
  process.kill(pid, "SIGKILL");
  release();
  await done;
  const { stdout } = await succeeds(app.waybill(["unlock", "--yes"]));
  expect(stdout).toMatch(new RegExp(`process ${pid}, started \\d+ \\w+ ago. That process is gone.`));
  expect(locks()).toEqual([]);
});

test("after SIGKILL the next up converges, and destroy leaves no process", async () => {
  const { child, done, release } = await heldUp("killed");
  child.kill("SIGKILL");
  await done;
  release();
  await vi.waitFor(() => expect(locks()).toEqual([]), 60_000);

  await app.up();
  expect(await get(url, "/version")).toBe("killed");
  expect(await get(url, "/directory/uploads/note")).toBe("precious");
  await succeeds(app.waybill(["destroy", "--yes"]));
  expect(app.processes()).toEqual([]);
});

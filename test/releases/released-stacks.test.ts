// Each folder here is a stack as one release left it: manifest, state and data. Every later release must open it with
// no change to any store. The first run after the version in package.json changes records that release's folders.
import { cpSync, existsSync, mkdirSync, readdirSync, renameSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { readPackageJson } from "../../src/package-files.ts";
import { API_HOST, fakeApi } from "../providers/cloudflare/fake-api.ts";
import { fakeSecretsApi } from "../providers/fastly/fake-api.ts";
import { serveFakeNeon } from "../providers/neon/fake-api.ts";
import { useStandInCloud } from "../support/cloud.ts";
import { hasRedis } from "../support/needs.ts";
import { get, notesFiles, put } from "../support/notes-app.ts";
import { type Project, project, succeeds } from "../support/project.ts";

const STACK = ["--stack", "kept"];
const STATE = "state/.pulumi/stacks/notes/kept.json";
const PASSPHRASE = { PULUMI_CONFIG_PASSPHRASE: "the fixtures' passphrase" };
const NOTES = ["cache/sessions", "cache/pages", "directory/uploads", "database/main"];

const LOCAL = `name: notes
services:
  api: { entry: api.js, port: 0, secrets: [KEY] }
caches:
  sessions: {}
  pages: { type: redis }
directories:
  uploads: { renamedFrom: files }
databases:
  main: { type: sqlite, migrations: migrations }
stacks:
  kept: { target: node }
`;

const CLOUD = `name: notes
caches:
  workers: { provider: cloudflare }
  dynamo: { provider: aws }
  compute: { provider: fastly }
  redis: { type: redis }
directories:
  r2: {}
  s3: { provider: aws }
databases:
  d1: { type: sqlite, migrations: migrations }
  neon: { type: postgres }
stacks:
  kept: { target: cloudflare }
`;

const folderOf = (version: string, name: string) => join(import.meta.dirname, version, name);

/** `.waybill` is kept as `stored`, which git does not ignore. The state loses its positions in this checkout. */
function save(app: Project, folder: string) {
  for (const path of ["waybill.yaml", "Pulumi.yaml", "api.js", "migrations", "stacks/Pulumi.kept.yaml"]) {
    cpSync(join(app.root, path), join(folder, path), { recursive: true });
  }
  const [data, filter] = [join(app.root, ".waybill/data"), (path: string) => !path.endsWith(".log")];
  if (existsSync(data)) cpSync(data, join(folder, "stored/data"), { recursive: true, filter });
  cpSync(join(app.root, ".waybill/state/.pulumi/meta.yaml"), join(folder, "stored/state/.pulumi/meta.yaml"));
  const state = JSON.parse(app.read(`.waybill/${STATE}`), (key, value) =>
    /^(sourcePosition|stackTrace)$/.test(key) ? undefined : value,
  );
  mkdirSync(join(folder, "stored", STATE, ".."), { recursive: true });
  writeFileSync(join(folder, "stored", STATE), `${JSON.stringify(state, null, 1)}\n`);
}

function open(folder: string) {
  const app = project({});
  app.env = PASSPHRASE;
  cpSync(folder, app.root, { recursive: true });
  renameSync(join(app.root, "stored"), join(app.root, ".waybill"));
  return app;
}

async function inTheCloud(app: Project) {
  const cloud = await useStandInCloud(app);
  cloud.network.serve(API_HOST, fakeApi(cloud).answer);
  cloud.network.serve("api.fastly.com", fakeSecretsApi("test-fastly_api_key").handle);
  await serveFakeNeon(cloud.network);
}

const recorders = {
  async local() {
    const app = project({ ...notesFiles, "waybill.yaml": LOCAL });
    app.env = PASSPHRASE;
    await succeeds(app.waybill(["secret", "set", "KEY", ...STACK], { input: "a released secret" }));
    const { url } = (await app.up(...STACK)).services.api;
    for (const store of NOTES) await put(url, `/${store}/note`, `in ${store}`);
    // As before a reboot: the state still lists the processes, and the data is at rest.
    for (const pid of app.processes()) process.kill(pid, "SIGTERM");
    await expect.poll(() => app.processes(), { timeout: 60_000 }).toEqual([]);
    return app;
  },
  async cloud() {
    const app = project({ ...notesFiles, "waybill.yaml": CLOUD });
    app.env = PASSPHRASE;
    await inTheCloud(app);
    await app.up(...STACK);
    return app;
  },
};

const { version: current } = readPackageJson();

test.each(Object.keys(recorders))("this release's %s stack is recorded", async (name) => {
  if (!existsSync(folderOf(current, name)) && !process.env.CI) save(await recorders[name](), folderOf(current, name));
  expect(existsSync(join(folderOf(current, name), "stored", STATE))).toBe(true);
});

describe.each([...new Set([...readdirSync(import.meta.dirname).filter((name) => /^\d/.test(name)), current])])(
  "%s",
  (version) => {
    const touchedData = ({ changes }) =>
      changes.flatMap(({ op, kind, name, resources }) =>
        kind !== "service" &&
        (op !== "update" || resources.some((resource) => resource.protected || resource.op === "create"))
          ? name
          : [],
      );

    test.runIf(hasRedis())("its local stack starts again, with its secret and all its data", async () => {
      const app = open(folderOf(version, "local"));
      expect(touchedData(await app.json(["preview", ...STACK]))).toEqual([]);
      const { url } = (await app.up(...STACK)).services.api;
      try {
        for (const store of NOTES) expect(await get(url, `/${store}/note`)).toBe(`in ${store}`);
        expect(await get(url, "/env/KEY")).toBe("a released secret");
      } finally {
        await app.json(["destroy", "--yes", ...STACK]);
      }
    });

    test("no cloud store changes, and a store that did would be seen", async () => {
      const app = open(folderOf(version, "cloud"));
      await inTheCloud(app);
      app.edit("waybill.yaml", "dynamo: { provider: aws }", "dynamo: { provider: aws, renamedFrom: other }");
      expect(touchedData(await app.json(["preview", ...STACK]))).toEqual(["dynamo", "dynamo"]);
    });
  },
);

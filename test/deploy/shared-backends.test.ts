import { existsSync } from "node:fs";
import { join } from "node:path";
import pg from "pg";
import { expect, onTestFinished, test } from "vitest";
import { startMiniflareS3 } from "../support/miniflare-s3.ts";
import { get, notesFiles, notesHandler } from "../support/notes-app.ts";
import { startPostgres } from "../support/postgres.ts";
import { project } from "../support/project.ts";

const backends = {
  async Postgres() {
    const { url, stop } = await startPostgres();
    onTestFinished(stop);
    return { PULUMI_BACKEND_URL: url };
  },
  async S3() {
    const { endpoint, accessKeyId, secretAccessKey, close } = await startMiniflareS3(["state"]);
    onTestFinished(close);
    return {
      PULUMI_BACKEND_URL: `s3://state?endpoint=${endpoint}&use_path_style=true&region=auto`,
      AWS_ACCESS_KEY_ID: accessKeyId,
      AWS_SECRET_ACCESS_KEY: secretAccessKey,
      AWS_EC2_METADATA_DISABLED: "true",
    };
  },
};

// The winner stays in its last step, and so keeps the lock, until the other run has ended.
const held = `
  import { existsSync } from "node:fs";
  export async function onStart() {
    while (!existsSync("released")) await new Promise((resolve) => setTimeout(resolve, 20));
  }`;

test.each(Object.keys(backends))(
  "on %s, one of two simultaneous runs wins, and the other is told why",
  async (name) => {
    const env = { ...(await backends[name]()), PULUMI_CONFIG_PASSPHRASE: "the team's passphrase" };
    const clones = ["first", "second"].map((version) => {
      const manifest = "name: notes\nservices:\n  api: { entry: api.js, port: 0 }\n";
      const clone = project({ ...notesFiles, "waybill.yaml": manifest, "api.js": held + notesHandler(version) });
      clone.env = env;
      return clone;
    });
    await clones[0].changes();

    const runs = clones.map((clone) => clone.waybill(["up", "--yes"]));
    const loser = await Promise.race(runs.map((run, index) => run.then(() => index)));
    const winner = 1 - loser;
    clones[winner].write({ released: "" });
    expect(await runs[loser]).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/locked by another run: .* process \d+/),
    });
    expect(await runs[winner]).toMatchObject({ code: 0 });

    const { url } = (await clones[loser].json(["outputs"])).services.api;
    expect(await get(url, "/version")).toBe(["first", "second"][winner]);
    expect(clones.some(({ root }) => existsSync(join(root, ".waybill/state")))).toBe(false);
    await clones[winner].json(["destroy", "--yes"]);
  },
);

test("a first run on Postgres goes on when another creates the state table at the same moment", async () => {
  const env = { ...(await backends.Postgres()), PULUMI_CONFIG_PASSPHRASE: "the team's passphrase" };
  const other = new pg.Client(env.PULUMI_BACKEND_URL);
  await other.connect();
  onTestFinished(() => other.end());
  await other.query(`BEGIN;
    CREATE TABLE pulumi_state (key text PRIMARY KEY, data json NOT NULL, updated_at timestamptz NOT NULL DEFAULT now())`);

  const app = project({ "waybill.yaml": "name: notes\ncaches:\n  pages: {}\n" });
  app.env = env;
  const run = app.waybill(["preview"]);
  // Both the preview and the reading of its state have found no table, and wait to create it.
  const waiting = async () => (await other.query("SELECT FROM pg_locks WHERE NOT granted")).rowCount;
  await expect.poll(waiting, { timeout: 60_000 }).toBe(2);
  await other.query("COMMIT");

  expect(await run).toMatchObject({ code: 0, stdout: expect.stringContaining("pages") });
});

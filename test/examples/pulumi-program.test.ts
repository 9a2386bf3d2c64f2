import { cpSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { packageRoot } from "../../src/package-files.ts";
import { useStandInCloud } from "../support/cloud.ts";
import { packedTarball } from "../support/packed.ts";
import { filesIn, Project, succeeds } from "../support/project.ts";
import { scratch } from "../support/scratch.ts";

const app = new Project(scratch());

beforeAll(async () => {
  cpSync(join(packageRoot, "examples/pulumi-program"), app.root, { recursive: true });
  app.edit("package.json", "file:../..", `file:${await packedTarball()}`);
  await succeeds(app.start(["npm", "install", "--prefer-offline", "--no-audit"]).done);
}, 900_000);

test("compiles against the packed package's types", async () => {
  const tsc = [process.execPath, join(packageRoot, "node_modules/typescript/bin/tsc")];
  const check = () =>
    app.start([
      ...tsc,
      "--noEmit",
      "--strict",
      "--skipLibCheck",
      "--module",
      "nodenext",
      "index.ts",
      "gallery.ts",
      "wrong.ts",
    ]).done;
  app.write({ "wrong.ts": 'import { Cache } from "waybill/pulumi";\nnew Cache("pages", { tll: 60 });\n' });
  expect((await check()).stdout).toMatch(/^wrong\.ts\(2,\d+\): error [^\n]*'tll'[^\n]*\n$/);
});

test("deploys with its own bucket, a secret Output, an explicit provider and a transform", async () => {
  const cloud = await useStandInCloud(app);
  const { CLOUDFLARE_API_TOKEN, CLOUDFLARE_ACCOUNT_ID, ...env } = app.env;
  app.env = { ...env, PULUMI_BACKEND_URL: "file://.waybill/state?create_dir=true" };
  app.write({ ".waybill/passphrase": "a passphrase" });
  const pulumi = (...args: string[]) => succeeds(app.pulumi([...args, "--stack", "prod"]));
  await pulumi("stack", "init");
  const secrets = ["--secret", `apiToken=${CLOUDFLARE_API_TOKEN}`, "--secret", "viewerKey=the-viewer-key"];
  await pulumi("config", "set-all", "--plaintext", `accountId=${CLOUDFLARE_ACCOUNT_ID}`, ...secrets);
  expect((await pulumi("up", "--yes")).stdout).toContain("https://photos.example.com");

  const { objects } = cloud.account();
  expect(objects.filter(({ type }) => type.endsWith(":R2Bucket")).map(({ id }) => id)).toEqual(["gallery-photos"]);
  expect(objects.find(({ type }) => type.endsWith(":WorkersScript"))?.values).toMatchObject({
    logpush: true,
    bindings: expect.arrayContaining([
      expect.objectContaining({ type: "r2_bucket", bucketName: "gallery-photos" }),
      expect.objectContaining({ type: "secret_text", name: "VIEWER_KEY", text: "the-viewer-key" }),
    ]),
  });

  const state = (await pulumi("stack", "export")).stdout;
  const providers = JSON.parse(state).deployment.resources.flatMap(({ type, provider }) =>
    type.startsWith("cloudflare:") ? provider : [],
  );
  expect(new Set(providers.map((provider) => provider.split("::")[3]))).toEqual(new Set(["production"]));
  expect(Object.values(filesIn(join(app.root, ".waybill"))).join() + app.printed).not.toContain("the-viewer-key");
});

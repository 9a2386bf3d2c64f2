import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { TYPES as AWS, STAND_IN_ACCOUNT } from "../../providers/aws/resource-facts.ts";
import { TYPES } from "../../providers/cloudflare/resource-facts.ts";
import { API_HOST, fakeApi } from "../providers/cloudflare/fake-api.ts";
import { useStandInCloud } from "../support/cloud.ts";
import { filesIn, type Project, project, succeeds } from "../support/project.ts";
import { interrupt } from "../support/stand-in/interrupt.ts";

const PROD = ["--stack", "prod"];
const code = (text: string) => ({ "api.js": `export const onFetch = () => new Response("${text}");` });
const shop = (stack: string) =>
  project({
    ...code("one"),
    "waybill.yaml": `name: shop
services: { api: { entry: api.js, public: false } }
directories: { uploads: {} }
stacks: { prod: ${stack} }
`,
  });
const stateOf = ({ root }: Project) => filesIn(join(root, ".waybill/state/.pulumi/stacks"));

describe.concurrent("a cloud stack", { timeout: 600_000 }, () => {
  test("rolls back, shows drift, refuses another account, and takes up what destroy kept", async () => {
    const app = shop("{ target: cloudflare }");
    const cloud = await useStandInCloud(app);
    cloud.network.serve(API_HOST, fakeApi(cloud).answer);
    const find = (type: string, { objects } = cloud.account()) => objects.find((object) => object.type === type);
    await app.up(...PROD);
    const first = find(TYPES.script).values.contentSha256;
    await cloud.change((account) => Object.assign(find(TYPES.bucket, account), { contents: ["precious"] }));
    app.write(code("two"));
    await app.up(...PROD);
    expect(find(TYPES.script).values.contentSha256).not.toBe(first);

    const [before, other] = [[stateOf(app), cloud.account()], "f".repeat(32)];
    const env = { CLOUDFLARE_ACCOUNT_ID: other };
    const refusals = await Promise.all([
      app.waybill(["preview", ...PROD], { env }),
      ...["up", "rollback", "destroy"].map((command) => app.waybill([command, "--yes", ...PROD], { env })),
      app.pulumi(["preview", ...PROD], { env }),
    ]);
    for (const { code, output } of refusals) {
      expect(output).toContain(`accountId ${app.env.CLOUDFLARE_ACCOUNT_ID}, but this run has ${other}`);
      expect(code).not.toBe(0);
    }
    const withoutToken = { env: { CLOUDFLARE_API_TOKEN: "", CLOUDFLARE_API_KEY: "" } };
    expect((await app.waybill(["destroy", "--yes", ...PROD], withoutToken)).stderr).toContain(
      "set CLOUDFLARE_API_TOKEN",
    );
    const moving = await app.waybill(["up", "--yes", ...PROD], { env: { ...env, WAYBILL_ALLOW_MOVE: "cloudflare" } });
    expect(moving.stderr).toContain("--allow-delete uploads");
    expect([stateOf(app), cloud.account()]).toEqual(before);

    await app.json(["rollback", "--yes", ...PROD]);
    expect(find(TYPES.script).values.contentSha256).toBe(first);
    await cloud.change((account) => Object.assign(find(TYPES.subdomain, account).values, { enabled: true }));
    expect((await app.json(["drift", ...PROD])).drift).toMatchObject([{ name: "api", fields: ["enabled"] }]);

    await app.json(["destroy", "--yes", ...PROD]);
    expect(cloud.account().objects).toHaveLength(1);
    await app.up(...PROD);
    expect(find(TYPES.bucket).contents).toEqual(["precious"]);
    expect(cloud.account().calls.filter((call) => call.endsWith(TYPES.bucket))).toHaveLength(1);
  });

  test("that is ephemeral removes everything after a killed run, but not with another account's credentials", async () => {
    const app = shop("{ target: aws, ephemeral: true }");
    const cloud = await useStandInCloud(app);
    await interrupt(app, "prod", ["up"], { method: "create", type: AWS.function, phase: "after" }, "SIGKILL of both");
    await cloud.change((account) => {
      Object.assign(
        account.objects.find(({ type }) => type === AWS.bucket),
        { contents: ["a"] },
      );
      account.answers = { "aws:index/getCallerIdentity:getCallerIdentity": { accountId: "999999999999" } };
    });
    const before = [stateOf(app), cloud.account()];
    const [destroying, deploying] = await Promise.all([
      app.waybill(["destroy", "--yes", ...PROD]),
      app.waybill(["up", "--yes", ...PROD], { env: { AWS_REGION: "eu-west-1" } }),
    ]);
    expect(destroying.stderr).toContain(`account ${STAND_IN_ACCOUNT}, but this run has 999999999999`);
    expect(deploying.stderr).toContain("region us-east-1, but this run has eu-west-1");
    expect([stateOf(app), cloud.account()]).toEqual(before);

    await cloud.change((account) => delete account.answers);
    await succeeds(app.waybill(["destroy", "--yes", ...PROD]));
    expect(cloud.account().objects).toEqual([]);
  });
});

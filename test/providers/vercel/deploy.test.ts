import { expect, test } from "vitest";
import { rehearse, useStandInCloud } from "../../support/cloud.ts";
import { filesIn, succeeds } from "../../support/project.ts";
import { addressOf, secrets, shop } from "./app.ts";

const STACK = ["--stack", "node"];

test("the real engine previews, deploys, finds no change, redeploys for a secret, and destroys", async () => {
  const app = shop();
  const { network, graph } = await rehearse(app, "node", { secrets });
  const cloud = await useStandInCloud(app, network);
  const setKey = (input: string) => succeeds(app.waybill(["secret", "set", "KEY", ...STACK], { input }));
  const deployments = () => cloud.account().objects.filter(({ type }) => type.endsWith(":Deployment"));
  const keysDeployed = () =>
    deployments().flatMap(({ contents }) => contents.filter((line) => line.startsWith("KEY=")));

  await setKey(secrets.KEY);
  expect(await app.changes(...STACK)).toEqual(["create service inner", "create service web"]);
  expect(cloud.account().calls).toEqual([]);

  const { services } = await app.up(...STACK);
  expect(services.web).toMatchObject({ url: addressOf(graph, "web"), domain: "shop.example.com" });
  expect(keysDeployed()).toEqual([`KEY=${secrets.KEY}`]);
  const { calls } = cloud.account();
  await app.up(...STACK);
  expect(cloud.account().calls).toEqual(calls);

  await setKey("second-marker");
  await app.up(...STACK);
  expect(keysDeployed()).toEqual(["KEY=second-marker"]);
  expect(
    cloud
      .account()
      .calls.slice(calls.length)
      .map((call) => call.replace(/ .*:/, " ")),
  ).toEqual(["update ProjectEnvironmentVariable", "create Deployment", "delete Deployment"]);

  const tokens = cloud.account().objects.flatMap(({ values }) => (/TOKEN|CRON/.test(values.key) ? values.value : []));
  expect(new Set(tokens).size).toBe(4);
  const written = app.printed + Object.values(filesIn(`${app.root}/.waybill`)).join("");
  expect([secrets.KEY, "second-marker", ...tokens].filter((secret) => written.includes(secret))).toEqual([]);

  const logs = await succeeds(app.waybill(["logs", "web", ...STACK]));
  expect(logs.stdout).toMatch(/npx vercel logs dpl_\w+/);
  await succeeds(app.waybill(["destroy", "--yes", ...STACK]));
  expect(cloud.account().objects).toEqual([]);
});

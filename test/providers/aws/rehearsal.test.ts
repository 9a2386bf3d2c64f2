import { existsSync, readFileSync } from "node:fs";
import { beforeAll, describe, expect, test, vi } from "vitest";
import { TYPES } from "../../../providers/aws/resource-facts.ts";
import { type Graph, resourcesOfType } from "../../../src/engine/graph/graph.ts";
import { everyByte, noise, sameBytes } from "../../drivers/backend.ts";
import { rehearse } from "../../support/cloud.ts";
import { secrets, shop } from "./shop.ts";

let cloud: Awaited<ReturnType<typeof rehearse>>;
beforeAll(async () => {
  cloud = await rehearse(shop(), "prod", { secrets });
});
const call = (path: string, init?: RequestInit) => fetch(cloud.services.api.url + path, init);
const text = async (path: string) => (await call(path)).text();
const logged = (part: string) => vi.waitFor(() => expect(cloud.logs.join("\n")).toContain(part), 30_000);
const stateOf = (pid: string) => /\) (\w)/.exec(readFileSync(`/proc/${pid}/stat`, "utf8"))?.[1];

test("a handler gets its own variables, and a secret of over 4 KB even at module scope", async () => {
  const { length } = secrets.KEY;
  expect(await (await call("/about?a")).json()).toEqual({
    url: `${cloud.services.api.url}/about?a`,
    key: [length, length],
    names: ["KEY", "LEVEL", "SCRATCH", "billing", "pages", "uploads"],
    scratch: "/tmp/shop",
  });
});

test("the domain reaches the function, which sees it in the URL, and no other can be claimed", async () => {
  const urlOf = async (url: string, init?: RequestInit) => (await (await cloud.network.fetch(url, init)).json()).url;
  expect(await urlOf("https://shop.example.com/about")).toBe("https://shop.example.com/about");
  const own = `${resourcesOfType(cloud.graph, TYPES.functionUrl)[0].functionUrl}about`;
  const claims = { "x-waybill-domain": "other.example", "x-waybill-url": "https://other.example/about" };
  expect(await urlOf(own, { headers: claims })).toBe(own);
});

test("a file that is too large to be read at once is whole in a Response", async () => {
  const body = noise(3 * 2 ** 20);
  expect(sameBytes(await (await call("/file", { method: "PUT", body })).arrayBuffer(), body)).toBe(true);
});

test("binary bodies are exact, up to Lambda's limit", async () => {
  expect(sameBytes(await (await call("/echo", { method: "POST", body: everyByte })).arrayBuffer(), everyByte)).toBe(
    true,
  );
  expect((await call("/echo", { method: "POST", body: new Uint8Array(5 * 2 ** 20) })).status).toBe(413);
});

test.runIf(existsSync("/proc/self"))("an instance finishes nested `waitUntil` work, and is then frozen", async () => {
  const pid = await text("/later");
  await logged("later: done");
  await vi.waitFor(() => expect(stateOf(pid)).toBe("T"), 30_000);
});

test("an instance that exits gives a 502, and another takes its place", async () => {
  expect((await call("/exit")).status).toBe(502);
  expect(await text("/hello.txt")).toBe("hello");
});

test("a private function sees a call as it was made, and admits nobody else", async () => {
  const headers = { authorization: "Bearer mine", "content-type": "image/png" };
  expect(await (await call("/billing", { method: "POST", headers, body: Uint8Array.of(255, 0) })).json()).toEqual({
    url: "https://billing/a%20b//c?x=a+b&x=%2B&z",
    headers,
    body: [255, 0],
  });
  const { functionUrl } = resourcesOfType<{ functionUrl: string }>(cloud.graph, TYPES.functionUrl)[1];
  expect((await cloud.network.fetch(functionUrl)).status).toBe(403);
  expect((await fetch(cloud.services.billing.url)).status).toBe(403);
});

test("a schedule runs with its own text, and a failed run is reported", async () => {
  const fire = (expression: string) => call(`/__waybill/cron?cron=${encodeURIComponent(expression)}`);
  expect((await fire("cron(0 6 ? * SUN *)")).status).toBe(200);
  await logged("ran 0 6 * * 0");
  const failed = await fire("cron(30 * * * ? *)");
  expect([failed.status, await failed.text()]).toEqual([500, "the job broke\n"]);
});

describe("what is missing from the Graph fails", () => {
  const withoutAction = (action: string) => (graph: Graph) => {
    for (const { inputs } of graph.resources.filter(({ type }) => type === TYPES.rolePolicy)) {
      inputs.policy = String(inputs.policy).replaceAll(`"${action}"`, '"sts:GetCallerIdentity"');
    }
  };

  test.each([
    ["s3:PutObject", "/file", 500],
    ["dynamodb:GetItem", "/page", 500],
    ["secretsmanager:GetSecretValue", "/about", 502],
    ["lambda:InvokeFunctionUrl", "/billing", 403],
    ["lambda:InvokeFunction", "/__waybill/cron?cron=0", 500],
  ])("the action %s", async (action, path, status) => {
    await cloud.applyEdited(withoutAction(action));
    expect((await call(path, { method: "PUT", body: "new" })).status).toBe(status);
    await logged(`not authorized to perform ${action} on`);
  });

  test.each([
    [TYPES.bucket, "/file", 500],
    [TYPES.permission, "/about", 403],
  ])("a resource of the type %s", async (missing, path, status) => {
    await cloud.applyEdited((graph) => (graph.resources = graph.resources.filter(({ type }) => type !== missing)));
    expect((await call(path)).status).toBe(status);
  });

  test("and works again once it is back", async () => {
    await cloud.applyEdited();
    for (const path of ["/file", "/page", "/billing"])
      expect((await call(path, { method: "PUT", body: "a" })).ok).toBe(true);
  });
});

test("no instance outlives the rehearsal", async () => {
  const pid = Number(await text("/pid"));
  await cloud.stop();
  expect(() => process.kill(pid, 0)).toThrow("ESRCH");
});

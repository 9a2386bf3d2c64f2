import { Agent } from "node:http";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { releaseOf } from "../../../../../providers/local/infra/process/release.ts";
import { identify } from "../../../../../providers/local/infra/process-identity.ts";
import { listen, portChoices, urlOf } from "../../../../../providers/local/runtime/supervisor/listener.ts";
import { Supervisor } from "../../../../../providers/local/runtime/supervisor/supervisor.ts";
import { nodeService, PATIENTLY, send } from "../../../../support/node-service.ts";

const answering = (text: string) => `export const onFetch = () => new Response("${text}");`;

function supervised() {
  const supervisor = new Supervisor(() => {});
  onTestFinished(() => supervisor.stop());
  return {
    serving: () => supervisor.status().serving,
    get: (options = {}) => send(urlOf(supervisor.status().serving.address), options),
    async deploy(source: string, changes = {}) {
      const { root, inputs } = nodeService();
      const built = await inputs(source);
      await supervisor.deploy({ ...releaseOf(built, root, join(root, built.directory), "token"), ...changes });
    },
  };
}

test("code that hangs at start is given up, and the old keeps serving", async () => {
  const { deploy, get } = supervised();
  await deploy(answering("old"));
  const hanging = `export const onStart = () => new Promise(() => {}); ${answering("new")}`;
  await expect(deploy(hanging, { startTimeoutMs: 500 })).rejects.toThrow("still starting after 0.5 s");
  expect(String((await get()).body)).toBe("old");
});

test("work that never ends does not keep a replaced worker for ever", async () => {
  const { deploy, get, serving } = supervised();
  await deploy(`export const onFetch = (ev) => (ev.waitUntil(new Promise(() => {})), new Response(""));`, {
    drainTimeoutMs: 300,
  });
  await get();
  const [old] = serving().workers;
  await deploy(answering("new"));
  await expect.poll(() => identify(old), PATIENTLY).toBeUndefined();
});

test("a connection that was opened before a handover reaches the new code", async () => {
  const { deploy, get } = supervised();
  const agent = new Agent({ keepAlive: true });
  await deploy(answering("old"));
  await get({ agent });
  await deploy(answering("new"));
  expect(String((await get({ agent })).body)).toBe("new");
  agent.destroy();
});

test("a port that was asked for is the only choice; otherwise the last one comes first", () => {
  expect(portChoices({ port: 8000, previousPort: 9000 })).toEqual([8000]);
  expect(portChoices({ previousPort: 9000 })).toEqual([9000, 7777, 0]);
  expect(portChoices({ port: 0 })).toEqual([0]);
});

test("a port in use is named", async () => {
  const first = await listen("127.0.0.1", 0, () => {});
  await expect(listen("127.0.0.1", first.address.port, () => {})).rejects.toThrow(`Port ${first.address.port} on`);
  first.close();
});

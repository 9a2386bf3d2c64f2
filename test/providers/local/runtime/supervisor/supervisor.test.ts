import { existsSync } from "node:fs";
import { Agent } from "node:http";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { releaseOf } from "../../../../../providers/local/infra/process/release.ts";
import { identify } from "../../../../../providers/local/infra/process-identity.ts";
import { listen, portChoices, urlOf } from "../../../../../providers/local/runtime/supervisor/listener.ts";
import { Supervisor } from "../../../../../providers/local/runtime/supervisor/supervisor.ts";
import { nodeService, PATIENTLY, send } from "../../../../support/node-service.ts";

const answering = (text: string) => `export const onFetch = () => new Response("${text}");`;

function supervised(node = process.execPath) {
  const supervisor = new Supervisor(() => {});
  onTestFinished(() => supervisor.stop());
  return {
    serving: () => supervisor.status().serving,
    stop: () => supervisor.stop(),
    get: (options = {}) => send(urlOf(supervisor.status().serving.address), options),
    async deploy(source: string, changes = {}) {
      const { root, inputs } = nodeService();
      const built = await inputs(source);
      const release = releaseOf(built, root, join(root, built.directory), "token");
      await supervisor.deploy({ ...release, command: release.command.with(0, node), ...changes });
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

test.each([process.execPath, "/usr/bin/node"].filter((node) => existsSync(node)))(
  "the port outlives a lone worker that accepts for itself, and is free after a stop (%s)",
  async (node) => {
    const { deploy, get, serving, stop } = supervised(node);
    // Node gives a socket that another process accepted no `_server`.
    await deploy(`export const onFetch = ({ ctx }) => new Response(ctx.req.socket._server ? "direct" : "passed");`);
    const { port } = serving().address;
    for (let crashes = 0; crashes < 2; crashes++) {
      await expect.poll(async () => String((await get()).body), PATIENTLY).toBe("direct");
      process.kill(serving().workers[0], "SIGKILL");
      const answers = await Promise.all(Array.from({ length: 20 }, () => get()));
      expect(answers.map(({ status }) => status)).toEqual(Array(20).fill(200));
    }
    await stop();
    (await listen("127.0.0.1", port, () => {})).close();
  },
);

test("new connections are all answered, and never by older code, as one worker becomes two and back", async () => {
  const { deploy, get } = supervised();
  await deploy(answering("0"));
  let deploying = true;
  const clients = Array.from({ length: 4 }, async () => {
    const seen = [];
    while (deploying) seen.push(Number(String((await get()).body)));
    return seen;
  });
  for (const [index, workers] of [1, 2, 1].entries()) {
    await deploy(answering(String(index + 1)), { workers });
    expect(String((await get()).body)).toBe(String(index + 1));
  }
  deploying = false;
  for (const seen of await Promise.all(clients)) {
    expect(seen.every(Number.isInteger)).toBe(true);
    expect(seen).toEqual(seen.toSorted());
  }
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

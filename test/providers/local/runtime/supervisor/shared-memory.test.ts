import { beforeAll, expect, test } from "vitest";
import { nodeService, PATIENTLY, send } from "../../../../support/node-service.ts";

const APP = `
  await (await caches.open("early")).put("key", new Response("from module scope"));
  const actions = {
    put: async (name, key) => (await caches.open(name)).put(key, new Response(key)),
    get: async (cacheName, key) => (await caches.match(key, { cacheName }))?.text(),
    has: (name) => caches.has(name),
    drop: (name) => caches.delete(name),
  };
  export async function onFetch({ request }) {
    const [action, ...rest] = new URL(request.url).pathname.slice(1).split("/");
    return Response.json({ pid: process.pid, result: await actions[action](...rest) });
  }`;

const service = nodeService();
const ask = async (path: string) => JSON.parse((await send(service.state.url, { path })).body);

/** Workers take connections in turn. */
async function inBoth(path: string) {
  const answers = [await ask(path), await ask(path)];
  expect(answers[0].pid).not.toBe(answers[1].pid);
  return answers.map(({ result }) => result);
}

beforeAll(async () => {
  const few = { kind: "cache", key: "few-*", identity: "few-*", type: "memory", maxEntries: 2, expressions: {} };
  await service.up(APP, { workers: 2, stores: [few] });
});

test.each(["few-a", "undeclared"])("workers see one another's puts and deletions in %s", async (name) => {
  await ask(`/put/${name}/key`);
  expect(await inBoth(`/has/${name}`)).toEqual([true, true]);
  expect(await inBoth(`/get/${name}/key`)).toEqual(["key", "key"]);
  await ask(`/drop/${name}`);
  expect(await inBoth(`/get/${name}/key`)).toEqual([undefined, undefined]);
});

test("each cache has one bound for all workers", async () => {
  for (const path of ["put/few-b/1", "put/few-b/2", "get/few-b/1", "put/few-c/1", "put/few-b/3"]) await ask(`/${path}`);
  const held = await Promise.all(
    ["b/1", "b/2", "b/3", "c/1"].map(async (key) => (await ask(`/get/few-${key}`)).result),
  );
  expect(held).toEqual(["1", undefined, "3", "1"]);
});

test("entries outlive the worker that put them", async () => {
  process.kill((await ask("/put/kept/key")).pid, "SIGKILL");
  await expect.poll(service.log, PATIENTLY).toContain("starting another");
  expect((await ask("/get/kept/key")).result).toBe("key");
  expect((await ask("/get/early/key")).result).toBe("from module scope");
});

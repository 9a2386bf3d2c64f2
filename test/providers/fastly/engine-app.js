// Reports how the places where Fastly's engine differs behave. Its top level could not be kept in a snapshot.
import { AsyncLocalStorage } from "node:async_hooks";
import { config } from "waybill:config";

const instanceId = crypto.randomUUID();
const greeting = config.env.GREETING;
const constant = new Response("made at the top level");
const awaited = await new Promise((resolve) => setTimeout(resolve, 1, "awaited"));
const storage = new AsyncLocalStorage();

const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
const failure = (promise) => promise.then(() => "no error", String);

const probes = {
  top: async () => ({ instanceId, greeting, awaited, constant: await constant.text() }),
  env: (env) => [env.GREETING, env.EMPTY, ...[1, 2, 3, 4, 5, 6].map((index) => env[`S${index}`])],
  context: async () => [
    ...(await Promise.all(
      [30, 1].map((ms) =>
        storage.run(ms, async () => {
          await sleep(ms);
          for await (const _ of [sleep(1)]);
          return storage.getStore();
        }),
      ),
    )),
    storage.getStore(),
  ],
  async clone() {
    const original = new Response("twice", { status: 201 });
    const [first, second] = [original.clone(), original.clone()];
    return [await original.text(), await first.text(), await second.text(), second.status, original.bodyUsed];
  },
  async abort(_env, { request }) {
    const controller = new AbortController();
    const waiting = failure(fetch("https://api.test/slow", { signal: controller.signal }));
    controller.abort();
    const timedOut = failure(fetch("https://api.test/slow", { signal: AbortSignal.timeout(5) }));
    return [await waiting, await timedOut, request.signal.aborted];
  },
  async streams() {
    const halves = new ReadableStream({
      start(controller) {
        for (const half of ["a\ud83d", "\ude00"]) controller.enqueue(half);
        controller.close();
      },
    });
    const reader = halves.pipeThrough(new TextEncoderStream()).pipeThrough(new TextDecoderStream()).getReader();
    return (await reader.read()).value + (await reader.read()).value;
  },
  async form() {
    const form = new FormData();
    form.append("field", "é");
    form.append("file", new File([Uint8Array.of(0, 13, 255)], "a.bin"));
    const read = await new Response(form).formData();
    return [read.get("field"), read.get("file").name, ...new Uint8Array(await read.get("file").arrayBuffer())];
  },
  urls: () => [
    URL.canParse("no"),
    URL.canParse("/a", "https://a.test"),
    new URLPattern({ pathname: "/a/:id" }).exec("https://a.test/a/7").pathname.groups.id,
  ],
  async fetch(_env, { url }) {
    const response = await fetch(url, { method: "POST", body: "sent", headers: { authorization: "mine" } });
    return [response.redirected, await response.text()];
  },
  put: (env, { value }) => env.kv.put("key", new Response(value)),
  get: async (env) => (await env.kv.match("key"))?.text(),
  remove: (env) => env.kv.delete("key"),
  raw: async (env) => (await env.raw.list({})).list,
  peer: async (env) => (await env.peer.fetch("/")).text(),
};

export async function onFetch({ request, env }) {
  const { pathname, searchParams } = new URL(request.url);
  if (pathname === "/cloned") {
    const response = new Response("sent after a clone");
    response.headers.set("x-clone", await response.clone().text());
    return response;
  }
  try {
    const seen = await probes[pathname.slice(1)](env, { ...Object.fromEntries(searchParams), request });
    return Response.json({ seen });
  } catch (error) {
    return Response.json({ error: String(error) });
  }
}

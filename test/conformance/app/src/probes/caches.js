import { labels } from "../custom-cache.js";
import { errorName, hex, sleep } from "../observe.js";

const bytesOf = (text) => Uint8Array.from(text.match(/../g) ?? [], (pair) => Number.parseInt(pair, 16));
const requestOf = ({ key, headers }) => (headers ? new Request(key, { headers }) : key);

const operations = {
  async put(cache, step) {
    const { body, status, responseHeaders: headers, ttl } = step;
    await cache.put(requestOf(step), new Response(bytesOf(body), { status, headers }), { ttl });
  },
  async match(cache, step) {
    const found = await cache.match(requestOf(step), step.options);
    return (
      found && { status: found.status, sample: found.headers.get("x-sample"), body: hex(await found.arrayBuffer()) }
    );
  },
  count: async (cache, step) => (await cache.matchAll(requestOf(step), step.options)).length,
  keys: async (cache, step) => (await cache.keys(step.key, step.options)).map(({ url }) => url),
  delete: (cache, step) => cache.delete(requestOf(step), step.options),
  wait: (_, { ms }) => sleep(Math.min(ms, 2000)),
};

/** Runs the steps in the request's body, in order. */
export async function cacheSteps({ request }, { store }) {
  const cache = await caches.open(store);
  const results = [];
  for (const step of await request.json()) results.push((await operations[step.do](cache, step)) ?? null);
  return results;
}

export async function cacheErrors({ env }) {
  const put = (request, init) => errorName(() => env.memory.put(request, new Response("x", init)));
  return [
    await put(new Request("https://a.example/", { method: "POST" })),
    await put("https://a.example/", { status: 206 }),
    await put("https://a.example/", { headers: { vary: "*" } }),
  ];
}

export async function leastRecentlyUsed(_, { id }) {
  const cache = await caches.open(`few-${id}`);
  for (const key of ["a", "b"]) await cache.put(key, new Response(key));
  await cache.match("a");
  await cache.put("c", new Response("c"));
  const held = await Promise.all(["a", "b", "c"].map(async (key) => Boolean(await cache.match(key))));
  await caches.delete(`few-${id}`);
  return held;
}

export async function customDriver({ env }, { id }) {
  await env.custom.put(id, new Response("kept"));
  return [await (await env.custom.match(id)).text(), ...labels];
}

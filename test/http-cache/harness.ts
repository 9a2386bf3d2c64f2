import { Cache, createFetch } from "../../src/http-cache/index.ts";

export const URL_A = "https://shop.test/a";

/** A store that keeps JSON text, as Redis would, and expires it by the test's clock. */
export function jsonStorage(now = Date.now) {
  const values = new Map<string, { text: string; until: number }>();
  return {
    values,
    get: async (key) => (values.get(key)?.until > now() ? JSON.parse(values.get(key).text) : null),
    set: async (key, value, ttl) => void values.set(key, { text: JSON.stringify(value), until: now() + ttl }),
    delete: async (key) => values.delete(key),
  };
}

export const reply =
  (cacheControl: string, headers = {}, status = 200) =>
  (_request, call) =>
    new Response(status === 304 ? null : String(call), {
      status,
      headers: { "cache-control": cacheControl, ...headers },
    });

/** A cache with its own clock, in front of an origin that `site.origin` can replace. */
export function siteOf(origin, defaults = {}, cacheOptions = {}) {
  let time = Date.UTC(2030, 0, 1);
  const now = () => time;
  const storage = jsonStorage(now);
  const cache = new Cache(storage, { now, ...cacheOptions });
  const work: Promise<unknown>[] = [];
  const requests: Request[] = [];
  const fetch = createFetch(cache, {
    fetch: async (request) => site.origin(request, requests.push(request)),
    defaults: { waitUntil: (promise) => work.push(promise), ...defaults },
  });
  const site = {
    origin,
    storage,
    cache,
    fetch,
    requests,
    now,
    pass(seconds: number) {
      time += seconds * 1000;
    },
    async settle() {
      while (work.length > 0) await work.pop();
    },
    /** The cache's status and the body, as in "HIT 1", with background work still running. */
    async ask(headers = {}, init = {}, url = URL_A) {
      const response = await fetch(url, { headers, ...init });
      return `${response.headers.get("x-cache-status")} ${await response.text()}`.trim();
    },
    async get(headers = {}, init = {}, url = URL_A) {
      const seen = await site.ask(headers, init, url);
      await site.settle();
      return seen;
    },
  };
  return site;
}

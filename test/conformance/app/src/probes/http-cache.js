import { createFetch } from "waybill/http-cache";
import { everyByte, hex, sleep } from "../observe.js";

/** An origin that counts its calls. A step says what it sends, and the client gets `every byte` or the call's number. */
function originOf(state) {
  return async (request) => {
    const call = ++state.calls;
    const { status = 200, headers = {}, bytes, slow } = state.sends;
    if (slow) await sleep(300);
    if (headers.etag && request.headers.get("if-none-match") === headers.etag) {
      return new Response(null, { status: 304, headers });
    }
    return new Response(bytes ? everyByte : String(call), { status, headers });
  };
}

/** Runs the steps in the request's body through an HTTP cache over `store`, and says what each one got. */
export async function httpCacheSteps({ request }, { id, store }) {
  const state = { calls: 0 };
  const work = [];
  const cachedFetch = createFetch(await caches.open(store), {
    fetch: originOf(state),
    defaults: { waitUntil: (promise) => work.push(promise) },
  });
  const url = `https://http-cache.example/${id}`;
  async function ask({ method, headers, sends = {} }) {
    const response = await cachedFetch(url, { method, headers });
    const body = sends.bytes ? hex(await response.arrayBuffer()) : await response.text();
    return `${response.headers.get("x-cache-status")} ${response.status} ${body}`.trim();
  }

  const seen = [];
  for (const step of await request.json()) {
    state.sends = step.sends ?? {};
    if (step.purge) await cachedFetch.purge(step.purge === "url" ? { urls: [url] } : { tags: [id] });
    else seen.push(...(await Promise.all(Array.from({ length: step.atOnce ?? 1 }, () => ask(step)))).sort());
    while (work.length > 0) await work.pop();
  }
  return seen;
}

/** The service `inner` has the manifest's `httpCache`. */
export const httpCacheLayer = async ({ env }, { id }) => (await env.inner.fetch(`https://inner/twice?id=${id}`)).json();

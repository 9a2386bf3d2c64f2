import type { App, Invocation } from "../../../src/runtime/app.ts";
import { guardCalls } from "../../../src/runtime/call-service.ts";
import { FOR_CDN_HEADER } from "./cdn.ts";
import type { NetlifyContext } from "./platform.ts";
import { settings } from "./prelude.ts";

/** What the generated entry of each function calls. */
export interface NetlifyService {
  fetch(request: Request, context: NetlifyContext): Promise<Response>;
  scheduled(cron: string, context: NetlifyContext): Promise<void>;
}

const MINUTE_MS = 60_000;

function invocationOf(context: NetlifyContext): Invocation {
  return { ctx: context, waitUntil: (work) => context.waitUntil(work) };
}

/** `fetch` decodes a body but keeps the headers that described it, and Netlify would send them on. */
function withoutStaleEncoding(response: Response): Response {
  if (!response.url || !/^(gzip|deflate|br|zstd)$/i.test(response.headers.get("content-encoding") ?? "")) {
    return response;
  }
  const copy = new Response(response.body, response);
  copy.headers.delete("content-encoding");
  copy.headers.delete("content-length");
  return copy;
}

export function adapt(app: App): NetlifyService {
  const guarded = guardCalls(app, () => settings);
  return {
    async fetch(request, context) {
      // The CDN lacks a file that this function asked it for. Asking again would never end.
      if (request.headers.has(FOR_CDN_HEADER)) return new Response("Not Found", { status: 404 });
      return withoutStaleEncoding(await guarded.fetch(request, invocationOf(context)));
    },
    scheduled(cron, context) {
      // Netlify tells a function when its next run is due, but not when this one was.
      const scheduledTime = Math.floor(Date.now() / MINUTE_MS) * MINUTE_MS;
      return app.scheduled({ cron, scheduledTime }, invocationOf(context));
    },
  };
}

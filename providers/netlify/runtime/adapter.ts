import type { App, Invocation } from "../../../src/runtime/app.ts";
import { guardCalls } from "../../../src/runtime/call-service.ts";
import { editHeaders } from "../../../src/runtime/edit-headers.ts";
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

export function adapt(app: App): NetlifyService {
  const guarded = guardCalls(app, () => settings);
  return {
    async fetch(request, context) {
      // The CDN lacks a file that this function asked it for. Asking again would never end.
      if (request.headers.has(FOR_CDN_HEADER)) return new Response("Not Found", { status: 404 });
      const response = await guarded.fetch(request, invocationOf(context));
      if (settings.public) return response;
      // The CDN would give an answer that it had kept to visitors without the token. It obeys this header before any other.
      return editHeaders(response, (headers) => headers.set("netlify-cdn-cache-control", "no-store"));
    },
    scheduled(cron, context) {
      // Netlify tells a function when its next run is due, but not when this one was.
      const scheduledTime = Math.floor(Date.now() / MINUTE_MS) * MINUTE_MS;
      return app.scheduled({ cron, scheduledTime }, invocationOf(context));
    },
  };
}

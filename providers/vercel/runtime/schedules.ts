import type { App } from "../../../src/runtime/app.ts";
import { matchesSecret } from "../../../src/runtime/call-service.ts";
import { logError } from "../../../src/runtime/error-log.ts";
import { settings } from "./prelude.ts";
import { CRON_SECRET, cronPath } from "./settings.ts";

const MINUTE_MS = 60_000;

function answeringSchedule(app: App, cron: string): App {
  return {
    ...app,
    async fetch(request, invocation) {
      const shown = /^Bearer (.+)/.exec(request.headers.get("authorization") ?? "")?.[1];
      if (!matchesSecret(shown, process.env[CRON_SECRET])) return new Response("Unauthorized", { status: 401 });
      try {
        // Vercel does not say when the run was due.
        await app.scheduled({ cron, scheduledTime: Math.floor(Date.now() / MINUTE_MS) * MINUTE_MS }, invocation);
        return new Response(null, { status: 204 });
      } catch (error) {
        logError(`The scheduled run of "${cron}" failed:`, error);
        return new Response("Internal Server Error", { status: 500 });
      }
    },
  };
}

/** Vercel fires a schedule with a request. By its path, what answers it: that runs the schedule and nothing else. */
export function scheduleRoutes(app: App): Map<string, App> {
  return new Map(settings.cron.map((cron, index) => [cronPath(index), answeringSchedule(app, cron)]));
}

import type { IncomingMessage, RequestListener } from "node:http";
import type { App, Invocation } from "../../../src/runtime/app.ts";
import { requestListener } from "../../shared/runtime/node/request-listener.ts";
import { requestUrl } from "../../shared/runtime/node/request-url.ts";
import { access } from "./prelude.ts";
import { scheduleRoutes } from "./schedules.ts";

type RequestContext = { get?(): Partial<Pick<Invocation, "waitUntil">> | undefined } | undefined;

/** Vercel's launcher keeps a context for the current request here. `@vercel/functions` reads the same one. */
function currentWaitUntil(): Invocation["waitUntil"] {
  const context = (Reflect.get(globalThis, Symbol.for("@vercel/request-context")) as RequestContext)?.get?.();
  return (work) => context?.waitUntil?.(work);
}

/** TLS ends before the function. */
function visitorUrl(incoming: IncomingMessage): string | undefined {
  const url = requestUrl(incoming);
  return incoming.headers["x-forwarded-proto"] === "http" ? url : url?.replace(/^http:/, "https:");
}

/** The function that Vercel's Node launcher calls. */
export function serve(app: App): RequestListener {
  const schedules = scheduleRoutes(app);
  return (incoming, outgoing) => {
    const schedule = schedules.get(incoming.url ?? "");
    const admitted = schedule ? { public: true } : access;
    requestListener(schedule ?? app, admitted, currentWaitUntil(), visitorUrl)(incoming, outgoing);
  };
}

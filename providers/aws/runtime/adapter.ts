import type { Writable } from "node:stream";
import type { App, Invocation } from "../../../src/runtime/app.ts";
import { type AwsLambda, sendResponse } from "./response-stream.ts";
import { functionSettings, type ScheduleEvent } from "./settings.ts";
import { requestOf, type UrlEvent } from "./url-event.ts";

declare const awslambda: AwsLambda;

type Handler = (event: UrlEvent | ScheduleEvent, stream: Writable, context: object) => Promise<void>;

export function lambdaHandler(app: App): Handler {
  const settings = functionSettings();

  function respond(event: UrlEvent, invocation: Invocation): Response | Promise<Response> {
    // IAM guards the URL. This covers the moment in a deploy when the URL is not private yet.
    if (!settings.public && !event.requestContext.authorizer) return new Response("Forbidden", { status: 403 });
    let request: Request;
    try {
      request = requestOf(event, settings);
    } catch {
      return new Response("Bad Request", { status: 400 });
    }
    return app.fetch(request, invocation);
  }

  async function runSchedule({ cron, time, unlessDays }: ScheduleEvent, invocation: Invocation): Promise<void> {
    if (typeof cron !== "string") throw new TypeError("The event is from neither a function URL nor a schedule.");
    const at = new Date(time);
    if (!unlessDays?.includes(at.getUTCDate())) await app.scheduled({ cron, scheduledTime: at.getTime() }, invocation);
  }

  return awslambda.streamifyResponse<Handler>(async (event, stream, context) => {
    const unfinished: Promise<void>[] = [];
    const invocation: Invocation = { ctx: { ...context, event }, waitUntil: (work) => void unfinished.push(work) };
    try {
      if ("requestContext" in event) {
        await sendResponse(await respond(event, invocation), event.requestContext.http.method, stream);
      } else {
        await runSchedule(event, invocation);
        stream.end();
      }
    } finally {
      // The visitor has the response by now. Lambda freezes the instance as soon as this returns.
      while (unfinished.length > 0) await unfinished.shift();
    }
  });
}

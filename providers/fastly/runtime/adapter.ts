import type { App, Invocation } from "../../../src/runtime/app.ts";
import { guardCalls } from "../../../src/runtime/call-service.ts";
import type { FastlyEvent, Handle } from "./boot.ts";
import { instance } from "./instance.ts";
import { answerMirror } from "./kv-mirror.ts";
import { sendable } from "./twin.ts";

type FastlyResponse = Response & { setManualFramingHeaders(manual: boolean): void };

function invocationOf(event: FastlyEvent): Invocation {
  return { ctx: event, waitUntil: (work) => event.waitUntil(work) };
}

/** Fastly replaces `Content-Length` with what it can count, which is nothing for a stream or an answer to HEAD. */
function keepingLength(response: Response): Response {
  if (response.headers.has("content-length")) (response as FastlyResponse).setManualFramingHeaders(true);
  return response;
}

export function serve(app: App): Handle {
  const guarded = guardCalls(app, () => instance().deployment());
  return async (event) =>
    answerMirror(event.request) ?? keepingLength(sendable(await guarded.fetch(event.request, invocationOf(event))));
}

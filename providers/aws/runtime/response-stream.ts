import { once } from "node:events";
import type { Writable } from "node:stream";
import { CONNECTION_HEADERS } from "../../../src/runtime/call-headers.ts";

export interface ResponseHead {
  statusCode: number;
  headers: Record<string, string>;
  cookies: string[];
}

/** The global that Lambda's Node runtime provides. */
export interface AwsLambda {
  streamifyResponse<Handler>(handler: Handler): Handler;
  HttpResponseStream: { from(stream: Writable, head: ResponseHead): Writable };
}

declare const awslambda: AwsLambda;

function headOf({ status, headers, body }: Response, method: string): ResponseHead {
  const kept = [...headers].filter(([name]) => name !== "set-cookie" && !CONNECTION_HEADERS.includes(name));
  // Without a length, a function URL may hold an empty response open until the function's timeout.
  if (!body && method !== "HEAD" && status !== 204 && status !== 304) kept.push(["content-length", "0"]);
  return { statusCode: status, headers: Object.fromEntries(kept), cookies: headers.getSetCookie() };
}

/** Rejects, with the stream still open, if the body fails: the runtime then reports a broken response. */
export async function sendResponse(response: Response, method: string, raw: Writable): Promise<void> {
  const stream = awslambda.HttpResponseStream.from(raw, headOf(response, method));
  // The head goes out with the first write, and is lost if there is none.
  stream.write("");
  if (method === "HEAD") await response.body?.cancel();
  else for await (const chunk of response.body ?? []) if (!stream.write(chunk)) await once(stream, "drain");
  stream.end();
}

import { timingSafeEqual } from "node:crypto";
import type { IncomingMessage, RequestListener, ServerResponse } from "node:http";
import type { App, Invocation } from "../../../../src/runtime/app.ts";
import { TOKEN_HEADER, URL_HEADER } from "../../../../src/runtime/call-headers.ts";
import type { CallAccess } from "../../../../src/runtime/call-service.ts";
import { LazyRequest } from "./lazy-request.ts";
import { RequestBody } from "./request-body.ts";
import { absoluteUrl, requestUrl } from "./request-url.ts";
import { sendFailure, sendResponse, sendStatus } from "./send-response.ts";

type WaitUntil = Invocation["waitUntil"];

function showsToken({ headers }: IncomingMessage, token: string | undefined): boolean {
  const shown = headers[TOKEN_HEADER];
  if (typeof shown !== "string" || !token) return false;
  const [given, expected] = [Buffer.from(shown), Buffer.from(token)];
  // The handler can reach the raw request through `ev.ctx`.
  headers[TOKEN_HEADER] = "";
  return given.length === expected.length && timingSafeEqual(given, expected);
}

function hideToken(incoming: IncomingMessage): void {
  incoming.rawHeaders = incoming.rawHeaders.map((text, index, all) =>
    index % 2 === 1 && all[index - 1]?.toLowerCase() === TOKEN_HEADER ? "" : text,
  );
}

function hasBody({ method, headers }: IncomingMessage): boolean {
  if (method === "GET" || method === "HEAD") return false;
  return headers["transfer-encoding"] !== undefined || Number(headers["content-length"]) > 0;
}

/** Keeps `body` readable until the response and all work given to the returned function have ended. */
function holdBody(body: RequestBody, outgoing: ServerResponse, waitUntil: WaitUntil): WaitUntil {
  let holds = 1;
  const release = (): void => {
    if (--holds === 0) body.discard();
  };
  outgoing.once("close", release);
  return (work) => {
    holds++;
    waitUntil(work.finally(release));
  };
}

/** Serves `app` to `node:http`. All work that outlasts the call goes to `waitUntil`. */
export function requestListener(
  app: App,
  access: CallAccess,
  waitUntil: WaitUntil,
  visitorUrl: typeof requestUrl = requestUrl,
): RequestListener {
  return (incoming, outgoing) => {
    const isCall = showsToken(incoming, access.token);
    if (isCall) hideToken(incoming);
    else if (!access.public) return sendStatus(outgoing, 403);

    const calledUrl = isCall ? incoming.headers[URL_HEADER] : undefined;
    const url = typeof calledUrl === "string" ? absoluteUrl(calledUrl) : visitorUrl(incoming);
    if (!url) return sendStatus(outgoing, 400);
    // The Fetch standard has no Request with this method.
    if (incoming.method === "TRACE") return sendStatus(outgoing, 501);

    const body = hasBody(incoming) ? new RequestBody(incoming) : undefined;
    const request = new LazyRequest(url, incoming, outgoing, body) as unknown as Request;
    const answer = app.fetch(request, {
      ctx: { req: incoming, res: outgoing },
      waitUntil: body ? holdBody(body, outgoing, waitUntil) : waitUntil,
    });
    const sending =
      answer instanceof Promise
        ? answer.then(
            (response) => sendResponse(outgoing, response),
            (error) => sendFailure(outgoing, error),
          )
        : sendResponse(outgoing, answer);
    if (sending) waitUntil(sending);
  };
}

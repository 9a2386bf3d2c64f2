import { logError } from "./error-log.ts";
import type { Answer, EventMiddleware, RequestEvent } from "./events.ts";
import { isPending, type Responder } from "./layer.ts";
import { pathOf } from "./request-path.ts";

function checked(answer: Response): Response {
  // Not `instanceof`: a platform may have both its own Response class and a lazy one.
  if (typeof answer.arrayBuffer === "function") return answer;
  throw new TypeError("A handler must return a Response, or nothing to pass the request on.");
}

/** Asks each step in turn. Synchronous for as long as the steps are. */
export function firstAnswer(steps: EventMiddleware[], ev: RequestEvent, from = 0): Response | Promise<Response> {
  for (let index = from; index < steps.length; index++) {
    const answer = steps[index]?.(ev);
    if (isPending<Answer>(answer)) {
      return Promise.resolve(answer).then((late) => (late ? checked(late) : firstAnswer(steps, ev, index + 1)));
    }
    if (answer) return checked(answer);
  }
  return new Response("Not Found", { status: 404 });
}

export function serverError(request: Request, error: unknown): Response {
  // The query is left out: it may hold a token.
  logError(`${request.method} ${pathOf(request)} failed:`, error);
  return new Response("Internal Server Error", { status: 500 });
}

export function catching(respond: Responder): Responder {
  return (ev) => {
    try {
      const response = respond(ev);
      return isPending(response) ? response.catch((error) => serverError(ev.request, error)) : response;
    } catch (error) {
      return serverError(ev.request, error);
    }
  };
}

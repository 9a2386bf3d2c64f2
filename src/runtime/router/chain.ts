import { serverError } from "../answer-request.ts";
import type { Answer } from "../events.ts";
import { isHTTPError } from "./http-errors.ts";

/** One for each request. Middleware may add to it; type what you add by declaration merging. */
export interface RouteContext {
  params: Record<string, string>;
  [name: string]: unknown;
}

export type Handler = (request: Request, context: RouteContext) => Response | Promise<Response>;

/** A Response ends the request. Nothing passes it on. */
export type FunctionMiddleware = (request: Request, context: RouteContext) => Answer | Promise<Answer>;

type Around = Generator<Request | undefined, Answer, Response> | AsyncGenerator<Request | undefined, Answer, Response>;

/** `yield` runs the rest of the chain, and gives its response or throws its error. */
export type GeneratorMiddleware = (request: Request, context: RouteContext) => Around;

export type Middleware = FunctionMiddleware | GeneratorMiddleware;

// By what it returns, since a wrapped or transpiled generator function is a plain one.
const isAround = (result: Answer | Around): result is Around =>
  typeof result === "object" && !!result && "next" in result;

export async function runChain(
  [middleware, ...others]: Middleware[],
  handler: Handler,
  request: Request,
  context: RouteContext,
): Promise<Response> {
  if (!middleware) {
    const response = await handler(request, context);
    if (typeof response?.arrayBuffer !== "function") throw new TypeError("A route's handler must return a Response.");
    return response;
  }
  const proceed = (passed = request): Promise<Response> => runChain(others, handler, passed, context);
  const result = await middleware(request, context);
  if (!isAround(result)) return result || proceed();

  const before = await result.next();
  if (before.done) return before.value || proceed();
  const rest = proceed(before.value);
  const after = await rest.then(
    (response) => result.next(response),
    (error) => result.throw(error),
  );
  if (!after.done) throw new TypeError("A middleware may yield only once.");
  // With no answer of its own, what the rest gave stands, be it a response or an error.
  return after.value || rest;
}

/** Logs what is the server's fault, and tells the client only what the error exposes. */
export function errorResponse(request: Request, error: unknown): Response {
  if (isHTTPError(error) && error.status < 500) return error.toResponse();
  const plain = serverError(request, error);
  return isHTTPError(error) ? error.toResponse() : plain;
}

import type { RequestEvent } from "./events.ts";

export type Responder = (ev: RequestEvent) => Response | Promise<Response>;

/** An optional feature that sits around the handlers. The generated entry lists only those that a service needs. */
export type Layer = (next: Responder) => Responder;

export function isPending<T>(value: T | PromiseLike<T>): value is PromiseLike<T> {
  return typeof (value as PromiseLike<T> | undefined)?.then === "function";
}

/** Like `then`, but a response that is ready costs no promise. */
export function mapResponse(
  response: Response | Promise<Response>,
  change: (response: Response) => Response,
): Response | Promise<Response> {
  return isPending(response) ? response.then(change) : change(response);
}

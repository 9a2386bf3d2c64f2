import type { Handler, Middleware } from "./chain.ts";

export const METHODS = ["GET", "HEAD", "POST", "PUT", "PATCH", "DELETE", "OPTIONS"] as const;

export type HTTPMethod = (typeof METHODS)[number];

type AddRoute = (method: HTTPMethod, handler: Handler | undefined, middlewares: Middleware[]) => void;

export function checkedMiddleware(middleware: Middleware | undefined): Middleware {
  if (typeof middleware !== "function") throw new TypeError("A middleware is a function or a generator function.");
  return middleware;
}

/** The methods of one pattern. One with no handler is found by `match`, and answers 404. */
export class RouteBuilder {
  readonly #addRoute: AddRoute;
  readonly #middlewares: Middleware[] = [];

  constructor(addRoute: AddRoute) {
    this.#addRoute = addRoute;
  }

  /** Applies to every method of this builder, whether it was added before or after. */
  use(middleware: Middleware): this {
    this.#middlewares.push(checkedMiddleware(middleware));
    return this;
  }

  get(handler?: Handler): this {
    return this.#add(["GET"], handler);
  }

  head(handler?: Handler): this {
    return this.#add(["HEAD"], handler);
  }

  post(handler?: Handler): this {
    return this.#add(["POST"], handler);
  }

  put(handler?: Handler): this {
    return this.#add(["PUT"], handler);
  }

  patch(handler?: Handler): this {
    return this.#add(["PATCH"], handler);
  }

  delete(handler?: Handler): this {
    return this.#add(["DELETE"], handler);
  }

  options(handler?: Handler): this {
    return this.#add(["OPTIONS"], handler);
  }

  all(handler?: Handler): this {
    return this.#add(METHODS, handler);
  }

  #add(methods: readonly HTTPMethod[], handler: Handler | undefined): this {
    for (const method of methods) this.#addRoute(method, handler, this.#middlewares);
    return this;
  }
}

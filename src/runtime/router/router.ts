import { pathOf } from "../request-path.ts";
import { errorResponse, type Handler, type Middleware, runChain } from "./chain.ts";
import { MethodNotAllowed, NotFound } from "./http-errors.ts";
import { canonicalPath, PathPattern } from "./path-pattern.ts";
import { checkedMiddleware, type HTTPMethod, METHODS, RouteBuilder } from "./route-builder.ts";

export interface RouteOptions {
  name?: string;
}

export interface RouteEntry {
  pattern: PathPattern;
  method: HTTPMethod;
  handler?: Handler;
  name?: string;
  middlewares: Middleware[];
}

export interface MiddlewareEntry {
  middleware: Middleware;
  pathPrefix?: string;
}

export interface RouteMatch {
  params: Record<string, string>;
  /** Of every route that matches the path. */
  methods: HTTPMethod[];
  name?: string;
  pattern: string;
}

const trimSlash = (prefix: string): string => prefix.replace(/\/$/, "");

function joinPaths(prefix: string, path: string): string {
  return prefix + (path === "/" ? "" : path.replace(/^\*/, "/*")) || "/";
}

const throwing = (error: unknown): Handler => {
  return () => Promise.reject(error);
};

/**
 * @example
 * const router = new Router();
 * router.route("/users/:id").get((request, { params }) => Response.json(params));
 * export const onFetch = ({ request }) => router.handle(request);
 */
export class Router {
  readonly #routes: RouteEntry[] = [];
  readonly #middlewares: (MiddlewareEntry & { scope?: PathPattern })[] = [];
  /** Where this router is mounted, so that what is added later, a guard above all, reaches those routers too. */
  readonly #mounts: [parent: Router, prefix: string][] = [];
  #ranked: RouteEntry[] | undefined;

  get routes(): readonly RouteEntry[] {
    return this.#routes;
  }

  get middlewares(): readonly MiddlewareEntry[] {
    return this.#middlewares;
  }

  route(pathname: string, { name }: RouteOptions = {}): RouteBuilder {
    const pattern = new PathPattern(pathname);
    return new RouteBuilder((method, handler, middlewares) =>
      this.#add({ pattern, method, handler, name, middlewares }),
    );
  }

  /** A prefix covers whole segments: `/admin` covers `/admin/users`, but not `/administrator`. */
  use(middleware: Middleware): this;
  use(pathPrefix: string, middleware: Middleware): this;
  use(first: string | Middleware, second?: Middleware): this {
    const pathPrefix = (typeof first === "string" && trimSlash(first)) || undefined;
    const middleware = checkedMiddleware(typeof first === "string" ? second : first);
    this.#middlewares.push({
      middleware,
      pathPrefix,
      scope: pathPrefix ? new PathPattern(pathPrefix, true) : undefined,
    });
    for (const [parent, prefix] of this.#mounts) parent.use(joinPaths(prefix, pathPrefix ?? "/"), middleware);
    return this;
  }

  mount(path: string, router: Router): this {
    if (router === this) throw new TypeError("A router cannot be mounted on itself.");
    const prefix = trimSlash(path.replace(/^\/?/, "/"));
    for (const route of router.#routes) this.#addUnder(prefix, route);
    for (const { middleware, pathPrefix = "/" } of router.#middlewares)
      this.use(joinPaths(prefix, pathPrefix), middleware);
    router.#mounts.push([this, prefix]);
    return this;
  }

  /** The best route for a URL or a path, of any method. Runs nothing. */
  match(url: string | URL): RouteMatch | null {
    const path = canonicalPath(new URL(url, "http://localhost").pathname);
    const found = this.#matching(path);
    const [best] = found;
    if (!best) return null;
    const methods = [...new Set(found.map(({ method }) => method))];
    return { params: best.pattern.params(path), methods, name: best.name, pattern: best.pattern.pathname };
  }

  /** Never rejects. @param given What the context starts with, such as `{ env }`. */
  async handle(request: Request, given?: object): Promise<Response> {
    const path = canonicalPath(pathOf(request));
    const { handler, params = {}, middlewares = [] } = this.#choose(request.method, path);
    const covering = this.#middlewares.filter(({ scope }) => scope?.test(path) ?? true);
    const chain = [...covering.map(({ middleware }) => middleware), ...middlewares];
    const response = await runChain(chain, handler, request, { ...given, params }).catch((error) =>
      errorResponse(request, error),
    );
    if (request.method !== "HEAD" || !response.body) return response;
    response.body.cancel().catch(() => {});
    return new Response(null, response);
  }

  #add(route: RouteEntry): void {
    this.#routes.push(route);
    this.#ranked = undefined;
    for (const [parent, prefix] of this.#mounts) parent.#addUnder(prefix, route);
  }

  #addUnder(prefix: string, route: RouteEntry): void {
    this.#add({ ...route, pattern: new PathPattern(joinPaths(prefix, route.pattern.pathname)) });
  }

  /** Best first. */
  #matching(path: string): RouteEntry[] {
    this.#ranked ??= [...this.#routes].sort(
      ({ pattern: a }, { pattern: b }) => +(a.rank > b.rank) - +(a.rank < b.rank),
    );
    return this.#ranked.filter(({ pattern }) => pattern.test(path));
  }

  /** A request that no route takes still passes through the middleware, to a handler that throws. */
  #choose(
    method: string,
    path: string,
  ): { handler: Handler; params?: RouteMatch["params"]; middlewares?: Middleware[] } {
    const found = this.#matching(path);
    const takes = (route: RouteEntry, wanted: string): boolean =>
      route.method === wanted || (wanted === "HEAD" && route.method === "GET");
    const best = found.find((route) => takes(route, method));
    if (!best) {
      const allow = METHODS.filter((other) => found.some((route) => takes(route, other))).join(", ");
      return { handler: throwing(allow ? new MethodNotAllowed(undefined, { headers: { allow } }) : new NotFound()) };
    }
    const { pattern, handler, middlewares } =
      found.find((route) => route.method === method && route.pattern.pathname === best.pattern.pathname) ?? best;
    try {
      return { handler: handler ?? throwing(new NotFound()), params: pattern.params(path), middlewares };
    } catch (error) {
      return { handler: throwing(error) };
    }
  }
}

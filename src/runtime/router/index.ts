export type { FunctionMiddleware, GeneratorMiddleware, Handler, Middleware, RouteContext } from "./chain.ts";
export * from "./http-errors.ts";
export { type HTTPMethod, RouteBuilder } from "./route-builder.ts";
export { type MiddlewareEntry, type RouteEntry, type RouteMatch, type RouteOptions, Router } from "./router.ts";

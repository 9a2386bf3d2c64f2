import type { DeclaredEnv } from "./bindings.ts";
import type { Target } from "./host.ts";

/** Variables, secrets, called services and stores, by manifest key. Add your own by declaration merging. */
export interface Env extends DeclaredEnv {}

/** The files that the manifest's `files` put in the bundle. Paths are relative to the manifest. */
export interface BundledFiles {
  readFileSync(path: string): Uint8Array;
  readFileSync(path: string, encoding: string | { encoding: string }): string;
  existsSync(path: string): boolean;
  promises: {
    readFile(path: string): Promise<Uint8Array>;
    readFile(path: string, encoding: string | { encoding: string }): Promise<string>;
  };
}

/** The platform's own context. It has `waitUntil` on every platform. */
export interface PlatformContext {
  waitUntil(work: unknown): void;
  [name: string]: unknown;
}

/** What every event has. Its functions need no `this`, so they can be destructured. */
export interface ServiceEvent<Bindings = Env> {
  env: Bindings;
  ctx: PlatformContext;
  platform: Target;
  /** Keeps the instance alive until `work` is done. A rejection is logged. */
  waitUntil(work: unknown): void;
  fs: BundledFiles;
  /** The manifest's `imports`, by name. */
  imports: Record<string, unknown>;
  /** One object for the life of the instance, for the app's own use. */
  appData: Record<string, unknown>;
  /** Sends a request to this service without the network. A relative URL is relative to the current request. */
  localFetch(input: Request | URL | string, init?: RequestInit): Promise<Response>;
}

export interface RequestEvent<Bindings = Env> extends ServiceEvent<Bindings> {
  request: Request;
}

export interface StartEvent<Bindings = Env> extends ServiceEvent<Bindings> {
  /** Adds a middleware before the handlers or, with `fallback`, after them. */
  use(middleware: EventMiddleware<Bindings>, options?: { fallback?: boolean }): void;
  use(middleware: RequestMiddleware<Bindings>, options?: { fallback?: boolean }): void;
}

export interface ScheduleEvent<Bindings = Env> extends ServiceEvent<Bindings> {
  /** The schedule that fired, as the manifest has it. */
  cron: string;
  /** Milliseconds since the epoch. */
  scheduledTime: number;
}

/** A Response ends the request. Nothing passes it on. */
// biome-ignore lint/suspicious/noConfusingVoidType: a function that returns nothing passes the request on.
export type Answer = Response | undefined | null | false | void;

export type EventMiddleware<Bindings = Env> = (ev: RequestEvent<Bindings>) => Answer | Promise<Answer>;

/** Told from an EventMiddleware by declaring two or more parameters. */
export type RequestMiddleware<Bindings = Env> = (
  request: Request,
  env: Bindings,
  ctx: PlatformContext,
) => Answer | Promise<Answer>;

export type Middleware<Bindings = Env> = EventMiddleware<Bindings> | RequestMiddleware<Bindings>;

/** The type of a handler's default export. */
export interface ExportedHandler<Bindings = Env> {
  fetch?: RequestMiddleware<Bindings>;
  scheduled?(event: ScheduleEvent<Bindings>, env: Bindings, ctx: PlatformContext): unknown;
}

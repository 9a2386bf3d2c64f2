import type { Bound, Target } from "./host.ts";

/** What the platform knows about one event. */
export interface Invocation {
  /** The platform's own context, which the handler gets as `ev.ctx`. */
  ctx: unknown;
  /** Keeps the instance alive until `work` is done. `work` never rejects. */
  waitUntil(work: Promise<void>): void;
}

/** A service, as its platform's adapter drives it. */
export interface App {
  /** Runs `onStart`, `install` and `activate`, once. `fetch` and `scheduled` wait for it. */
  start(invocation: Invocation): Promise<void>;
  /** Never throws: an error becomes a plain 500 and a log record. Synchronous when the handler is. */
  fetch(request: Request, invocation: Invocation): Response | Promise<Response>;
  /** Rejects when the handler throws, so that the platform records a failed run. */
  scheduled(event: { cron: string; scheduledTime: number }, invocation: Invocation): Promise<void>;
  /** For an adapter that is told of its end, and can close the stores. */
  bound: Bound[];
}

/** The facts about a service that are fixed at build time. */
export interface ServiceInfo {
  name: string;
  platform: Target;
  buildId: string;
}

/** The part of Netlify's `Context` that the adapter uses. The handler gets all of it, as `ev.ctx`. */
export interface NetlifyContext {
  url: URL;
  waitUntil(work: Promise<unknown>): void;
  /** Edge functions only: asks the CDN behind them. */
  next(request: Request): Promise<Response>;
}

/** The global `Netlify`, which functions and edge functions both have. */
export interface NetlifyGlobal {
  env: { get(name: string): string | undefined };
  /** Of the current request. */
  context: NetlifyContext | null;
}

export function platform(): NetlifyGlobal {
  return (globalThis as unknown as { Netlify: NetlifyGlobal }).Netlify;
}

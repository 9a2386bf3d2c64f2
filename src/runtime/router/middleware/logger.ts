import type { loggers as Loggers } from "../../loggers.ts";
import { pathOf } from "../../request-path.ts";
import type { GeneratorMiddleware } from "../chain.ts";
import { isHTTPError } from "../http-errors.ts";

export interface LoggerOptions {
  category?: string[];
}

/** Logs each request at `debug`, and its outcome at `info`. The query is left out: it may hold a token. */
export function logger({ category = ["app", "router"] }: LoggerOptions = {}): GeneratorMiddleware {
  // Naming the global is what brings the manifest's logging into the bundle. Outside a service there is none.
  const log = (globalThis as { loggers?: typeof Loggers }).loggers?.get(category);
  return function* (request) {
    const [line, started] = [`${request.method} ${pathOf(request)}`, Date.now()];
    // LogTape reads braces as placeholders, and would put quotes around a value given in one.
    const say = (level: "debug" | "info", text: string): void =>
      log ? log[level](text.replace(/[{}]/g, "$&$&")) : console[level]("%s", text);
    say("debug", `→ ${line}`);
    let status = 500;
    try {
      ({ status } = yield request);
    } catch (error) {
      if (isHTTPError(error)) ({ status } = error);
      throw error;
    } finally {
      say("info", `← ${status} ${line} (${Date.now() - started}ms)`);
    }
  };
}

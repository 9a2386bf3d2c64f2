export interface Logger {
  debug(message?: unknown, ...details: unknown[]): void;
  info(message?: unknown, ...details: unknown[]): void;
  warn(message?: unknown, ...details: unknown[]): void;
  error(message?: unknown, ...details: unknown[]): void;
}

export interface LogContext {
  url?: string;
  method?: string;
  cacheKey?: string;
  cacheStatus?: string;
  status?: number;
  /** Milliseconds. */
  duration?: number;
  /** Seconds. */
  ttl?: number;
  error?: unknown;
  [name: string]: unknown;
}

export const LogLevel = { DEBUG: 0, INFO: 1, WARN: 2, ERROR: 3, 0: "DEBUG", 1: "INFO", 2: "WARN", 3: "ERROR" } as const;
export type LogLevel = 0 | 1 | 2 | 3;

const METHODS = ["debug", "info", "warn", "error"] as const;

/** Drops what is below a level, and passes the rest on as a message and a context. */
export class StructuredLogger<Context = Record<string, unknown>> {
  readonly #sink: Logger | undefined;
  readonly #level: LogLevel;
  readonly #prefix: string | undefined;

  constructor(sink?: Logger, level: LogLevel = LogLevel.INFO, prefix?: string) {
    this.#sink = sink;
    this.#level = level;
    this.#prefix = prefix;
  }

  debug(event: string, context?: Context, details?: string): void {
    this.#write(LogLevel.DEBUG, event, context, details);
  }

  info(event: string, context?: Context, details?: string): void {
    this.#write(LogLevel.INFO, event, context, details);
  }

  warn(event: string, context?: Context, details?: string): void {
    this.#write(LogLevel.WARN, event, context, details);
  }

  error(event: string, context?: Context, details?: string): void {
    this.#write(LogLevel.ERROR, event, context, details);
  }

  /** A callback for `catch`. */
  handleAsyncError = (event: string, context?: Context): ((error: unknown) => void) => {
    return (error) => this.error(event, { ...context, error } as Context);
  };

  canLog(level: LogLevel): boolean {
    return this.#sink !== undefined && level >= this.#level;
  }

  withLevel(level: LogLevel): StructuredLogger<Context> {
    return new StructuredLogger(this.#sink, level, this.#prefix);
  }

  withPrefix(prefix: string): StructuredLogger<Context> {
    return new StructuredLogger(this.#sink, this.#level, prefix);
  }

  #write(level: LogLevel, event: string, context?: Context, details?: string): void {
    if (!this.canLog(level)) return;
    const message = [this.#prefix && `${this.#prefix}: `, event, details && ` - ${details}`].join("");
    this.#sink?.[METHODS[level]](message, context);
  }
}

export function createLogger<Context = Record<string, unknown>>(
  sink?: Logger,
  level?: LogLevel,
  prefix?: string,
): StructuredLogger<Context> {
  return new StructuredLogger(sink, level, prefix);
}

export function createSharedCacheLogger<Context = Record<string, unknown>>(
  sink?: Logger,
  level?: LogLevel,
): StructuredLogger<Context> {
  return new StructuredLogger(sink, level, "SharedCache");
}

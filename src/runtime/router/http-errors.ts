export interface HTTPErrorOptions {
  cause?: unknown;
  /** Headers of the response. */
  headers?: Record<string, string>;
  /** Whether the client sees the message. Default: only below 500. */
  expose?: boolean;
  /** Anything else becomes a property of the error. */
  [property: string]: unknown;
}

const REASONS: Record<number, string> = {
  400: "Bad Request",
  401: "Unauthorized",
  403: "Forbidden",
  404: "Not Found",
  405: "Method Not Allowed",
  409: "Conflict",
  422: "Unprocessable Entity",
  429: "Too Many Requests",
  500: "Internal Server Error",
  501: "Not Implemented",
  502: "Bad Gateway",
  503: "Service Unavailable",
  504: "Gateway Timeout",
};

const reasonFor = (status: number): string => REASONS[status] ?? `Error ${status}`;

/** Thrown in a router's handler or middleware, it becomes a response with its status. */
export class HTTPError extends Error {
  readonly status: number;
  readonly statusCode: number;
  readonly expose: boolean;
  readonly headers: Record<string, string> | undefined;

  constructor(status: number, message?: string, { cause, headers, expose, ...properties }: HTTPErrorOptions = {}) {
    if (!Number.isInteger(status) || status < 400 || status > 599) {
      throw new RangeError(`An HTTPError's status is from 400 to 599, not ${status}.`);
    }
    super(message ?? reasonFor(status), cause === undefined ? undefined : { cause });
    // Not the class's own name, which a minifier changes.
    this.name = (new.target !== HTTPError && REASONS[status]?.replaceAll(" ", "")) || "HTTPError";
    Object.assign(this, properties);
    this.status = this.statusCode = status;
    this.expose = expose ?? status < 500;
    this.headers = headers;
  }

  /** Plain text. With `showStack`, which is for development, it is the stack whatever `expose` says. */
  toResponse(showStack = false): Response {
    const { status, expose, message, stack, headers } = this;
    return new Response(showStack ? stack : expose ? message : reasonFor(status), { status, headers });
  }

  toJSON(): Record<string, unknown> {
    const { name, message, status, statusCode, expose, headers } = this;
    return { name, message, status, statusCode, expose, headers };
  }
}

export function isHTTPError(value: unknown): value is HTTPError {
  return value instanceof HTTPError;
}

export class BadRequest extends HTTPError {
  constructor(message?: string, options?: HTTPErrorOptions) {
    super(400, message, options);
  }
}

export class Unauthorized extends HTTPError {
  constructor(message?: string, options?: HTTPErrorOptions) {
    super(401, message, options);
  }
}

export class Forbidden extends HTTPError {
  constructor(message?: string, options?: HTTPErrorOptions) {
    super(403, message, options);
  }
}

export class NotFound extends HTTPError {
  constructor(message?: string, options?: HTTPErrorOptions) {
    super(404, message, options);
  }
}

export class MethodNotAllowed extends HTTPError {
  constructor(message?: string, options?: HTTPErrorOptions) {
    super(405, message, options);
  }
}

export class Conflict extends HTTPError {
  constructor(message?: string, options?: HTTPErrorOptions) {
    super(409, message, options);
  }
}

export class UnprocessableEntity extends HTTPError {
  constructor(message?: string, options?: HTTPErrorOptions) {
    super(422, message, options);
  }
}

export class TooManyRequests extends HTTPError {
  constructor(message?: string, options?: HTTPErrorOptions) {
    super(429, message, options);
  }
}

export class InternalServerError extends HTTPError {
  constructor(message?: string, options?: HTTPErrorOptions) {
    super(500, message, options);
  }
}

export class NotImplemented extends HTTPError {
  constructor(message?: string, options?: HTTPErrorOptions) {
    super(501, message, options);
  }
}

export class BadGateway extends HTTPError {
  constructor(message?: string, options?: HTTPErrorOptions) {
    super(502, message, options);
  }
}

export class ServiceUnavailable extends HTTPError {
  constructor(message?: string, options?: HTTPErrorOptions) {
    super(503, message, options);
  }
}

export class GatewayTimeout extends HTTPError {
  constructor(message?: string, options?: HTTPErrorOptions) {
    super(504, message, options);
  }
}

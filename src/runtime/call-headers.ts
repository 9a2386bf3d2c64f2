/** Proves that a request comes from a service that `calls` this one. */
export const TOKEN_HEADER = "x-waybill-token";

/** These describe the connection that a request came by, and `fetch` refuses them when it is passed on. */
export const CONNECTION_HEADERS: string[] = ["connection", "keep-alive", "transfer-encoding", "upgrade", "expect"];

/** The URL that the caller asked for. Believed only beside the token. */
export const URL_HEADER = "x-waybill-url";

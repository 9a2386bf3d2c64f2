/** Proves that a request comes from a service that `calls` this one. */
export const TOKEN_HEADER = "x-waybill-token";

/** The URL that the caller asked for. Believed only beside the token. */
export const URL_HEADER = "x-waybill-url";

export interface RestAddress {
  origin: string;
  /** Empty if the URL holds none. */
  token: string;
}

/** Reads `https://host?_token=TOKEN`, `https://:TOKEN@host` or `rediss://default:TOKEN@host:6379`. */
export function restAddress(text: string): RestAddress {
  const url = new URL(text);
  // Not `searchParams`, which would turn a token's "+" into a space.
  const token = /[?&]_token=([^&]*)/.exec(url.search)?.[1] ?? url.password;
  return {
    origin: url.protocol.startsWith("redis") ? `https://${url.hostname}` : url.origin,
    token: decodeURIComponent(token),
  };
}

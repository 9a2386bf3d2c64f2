export interface Cookie {
  name: string;
  value: string;
}

/** The Cookie Store standard's `CookieInit`, and the two attributes that only a server can choose. */
export interface CookieSettings extends Cookie {
  expires?: number | Date | null;
  maxAge?: number | null;
  domain?: string | null;
  path?: string;
  sameSite?: "strict" | "lax" | "none";
  partitioned?: boolean;
  httpOnly?: boolean;
  secure?: boolean;
}

const LARGEST_COOKIE = 4096;
const LARGEST_ATTRIBUTE = 1024;
const RESERVED = /^__(host|hosthttp|http|secure)-/i;
export const HTTP_ONLY = /^__(host-?)?http-/i;

const sizeOf = (text: string): number => new TextEncoder().encode(text).length;

/** Unlike `trim`, leaves a byte order mark, a no-break space and a line break where they are. */
export function trimmed(text: unknown): string {
  return String(text).replace(/^[ \t]+|(?<![ \t])[ \t]+$/g, "");
}

// A header holds one byte a character, and a cookie's text is UTF-8.
const toBytes = (text: string): string => String.fromCharCode(...new TextEncoder().encode(text));

function fromBytes(header: string): string {
  // Some platforms have decoded the header already.
  if (/[\u0100-\uffff]/.test(header)) return header;
  const bytes = Uint8Array.from(header, (character) => character.charCodeAt(0));
  return new TextDecoder("utf-8", { ignoreBOM: true }).decode(bytes);
}

export function parseCookies(header: string): Cookie[] {
  return fromBytes(header)
    .split(";")
    .filter(trimmed)
    .map((pair) => {
      const equals = pair.indexOf("=");
      return { name: trimmed(pair.slice(0, Math.max(equals, 0))), value: trimmed(pair.slice(equals + 1)) };
    });
}

function textFault({ name, value, domain, path = "" }: CookieSettings): string | undefined {
  if (/;|[^\t -~\x80-\uffff]/.test(name + value + (domain ?? "") + path))
    return "it has a semicolon or a control character";
  if (name.includes("=")) return `its name has a "="`;
  if (!name && (!value || value.includes("=") || RESERVED.test(value))) return "it needs a name";
  if (sizeOf(name + value) > LARGEST_COOKIE) return `it is over ${LARGEST_COOKIE} bytes`;
  if (Math.max(sizeOf(path), sizeOf(domain ?? "")) > LARGEST_ATTRIBUTE)
    return `its path or domain is over ${LARGEST_ATTRIBUTE} bytes`;
  return undefined;
}

function attributeFault(cookie: CookieSettings, host: string): string | undefined {
  const { domain, path = "/", sameSite, expires, maxAge } = cookie;
  if (!path.startsWith("/")) return "its path must start with a slash";
  if (domain?.startsWith(".")) return "its domain must not start with a dot";
  if (domain && !`.${host}`.endsWith(`.${domain.toLowerCase()}`)) return `its domain must be ${host} or a parent of it`;
  if (sameSite && !/^(strict|lax|none)$/.test(sameSite)) return "sameSite must be strict, lax or none";
  if (expires != null && maxAge != null) return "it takes expires or maxAge, not both";
  if (!Number.isFinite(Number(maxAge ?? new Date(expires ?? 0)))) return "its expires or maxAge is not a time";
  return undefined;
}

function prefixFault({ name, domain, path = "/", sameSite, secure, httpOnly }: CookieSettings): string | undefined {
  if (/^__host(http)?-/i.test(name) && (domain || path !== "/"))
    return `a __Host- cookie takes no domain, and the path "/"`;
  if (HTTP_ONLY.test(name) && !httpOnly) return "it must be httpOnly";
  if (secure === false && (RESERVED.test(name) || sameSite === "none")) return "it must be secure";
  return undefined;
}

/** A `Set-Cookie` value for a response from `host`, with the standard's defaults. */
export function serializeCookie(cookie: CookieSettings, host: string): string {
  const fault = textFault(cookie) ?? attributeFault(cookie, host) ?? prefixFault(cookie);
  if (fault) throw new TypeError(`The cookie ${JSON.stringify(cookie.name)} cannot be set: ${fault}.`);
  const { name, value, expires, maxAge, domain, path = "/", sameSite = "strict" } = cookie;
  const attributes = [
    `${name}=${value}`,
    expires != null && `Expires=${new Date(expires).toUTCString()}`,
    maxAge != null && `Max-Age=${Math.trunc(maxAge)}`,
    domain && `Domain=${domain}`,
    `Path=${path}`,
    `SameSite=${sameSite.charAt(0).toUpperCase()}${sameSite.slice(1)}`,
    cookie.secure !== false && "Secure",
    cookie.httpOnly && "HttpOnly",
    cookie.partitioned && "Partitioned",
  ];
  return toBytes(attributes.filter(Boolean).join("; "));
}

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

// A header holds one byte a character, and a cookie's text is UTF-8.
const toBytes = (text: string): string => String.fromCharCode(...new TextEncoder().encode(text));

function fromBytes(header: string): string {
  // Some platforms have decoded the header already.
  if (/[\u0100-\uffff]/.test(header)) return header;
  return new TextDecoder().decode(Uint8Array.from(header, (character) => character.charCodeAt(0)));
}

export function parseCookies(header: string): Cookie[] {
  return fromBytes(header)
    .split(";")
    .filter((pair) => pair.trim())
    .map((pair) => {
      const equals = pair.indexOf("=");
      return { name: pair.slice(0, Math.max(equals, 0)).trim(), value: pair.slice(equals + 1).trim() };
    });
}

function faultOf({ name, value, domain, path = "/", sameSite, secure }: CookieSettings): string | undefined {
  if (/[;\p{Cc}]/u.test(`${name}${value}${domain ?? ""}${path}`)) return "it has a semicolon or a control character";
  if (name.includes("=")) return `its name has a "="`;
  if (!name && (!value || /=|^__(host|secure)-/i.test(value))) return "it needs a name";
  if (new TextEncoder().encode(name + value).length > LARGEST_COOKIE) return `it is over ${LARGEST_COOKIE} bytes`;
  if (!path.startsWith("/")) return "its path must start with a slash";
  if (domain?.startsWith(".")) return "its domain must not start with a dot";
  if (sameSite && !/^(strict|lax|none)$/.test(sameSite)) return "sameSite must be strict, lax or none";
  if (/^__host-/i.test(name) && (domain || path !== "/")) return `a __Host- cookie takes no domain, and the path "/"`;
  if (secure === false && (/^__(host|secure)-/i.test(name) || sameSite === "none")) return "it must be secure";
  return undefined;
}

/** A `Set-Cookie` value, with the standard's defaults. */
export function serializeCookie(cookie: CookieSettings): string {
  const fault = faultOf(cookie);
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

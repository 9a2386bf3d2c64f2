import { AsyncContext } from "../async-context.ts";
import { type Layer, mapResponse } from "../layer.ts";
import {
  type Cookie,
  type CookieSettings,
  HTTP_ONLY,
  parseCookies,
  serializeCookie,
  trimmed,
} from "./cookie-headers.ts";

/** One that was set during this request has the `id` of its change, and a known path. */
type Held = Cookie & { id?: string; path?: string };

interface Jar {
  request: Request;
  cookies?: Held[];
  /** `Set-Cookie` values, by the name, domain and path that identify a cookie. */
  changes?: Map<string, string>;
  sent?: boolean;
}

type Query = string | { name?: string; url?: string };

const currentJar = new AsyncContext.Variable<Jar>();

function openJar(): Jar & { cookies: Held[] } {
  const jar = currentJar.get();
  if (!jar) throw new DOMException("cookieStore works only during a request.", "InvalidStateError");
  return Object.assign(jar, { cookies: jar.cookies ?? parseCookies(jar.request.headers.get("cookie") ?? "") });
}

function find(query?: Query): Cookie[] {
  const { name, url } = optionsOf(query);
  const { request, cookies } = openJar();
  const own = new URL(request.url);
  const { origin, pathname } = url == null ? own : new URL(url, own);
  if (origin !== own.origin) throw new TypeError("Only this origin's cookies are known.");
  return cookies
    .filter((cookie) => (name === undefined || cookie.name === trimmed(name)) && covers(cookie.path ?? "/", pathname))
    .map((cookie) => ({ name: cookie.name, value: cookie.value }));
}

function optionsOf<Options extends object>(given: string | Options | undefined): Partial<Options> & { name?: string } {
  return (typeof given === "object" || given === undefined ? { ...given } : { name: String(given) }) as Options;
}

/** Whether a browser sends a cookie that has `path` with a request for `pathname`. */
function covers(path: string, pathname: string): boolean {
  return `${pathname}/`.startsWith(path.endsWith("/") ? path : `${path}/`) && path.length <= pathname.length;
}

function change(settings: Partial<CookieSettings>): void {
  const jar = openJar();
  if (jar.sent) throw new DOMException("The response has left, so cookies cannot change.", "InvalidStateError");
  if (settings.name === undefined || settings.value === undefined) {
    throw new TypeError("A cookie needs a name and a value.");
  }
  const { hostname, pathname } = new URL(jar.request.url);
  const { domain, expires, maxAge, partitioned } = settings;
  const [name, value] = [trimmed(settings.name), trimmed(settings.value)];
  // An empty path stands for the request's folder.
  const path = (settings.path ?? "/") || pathname.slice(0, pathname.lastIndexOf("/")) || "/";
  const header = serializeCookie({ ...settings, name, value, path }, hostname);
  const id = [name, domain?.toLowerCase(), path, !partitioned].join(";");
  jar.changes ??= new Map();
  jar.changes.set(id, header);
  // A request does not say which domain and path its cookies have, so those of this name are taken to be replaced.
  jar.cookies = jar.cookies.filter((old) => (old.id ? old.id !== id : old.name !== name || !covers(path, pathname)));
  const expired = maxAge != null ? maxAge < 1 : expires != null && +new Date(expires) <= Date.now();
  if (!expired) jar.cookies.push({ name, value, id, path });
}

/** The cookies of the current request. */
export const cookieStore = {
  async get(query: Query): Promise<Cookie | null> {
    const { name, url } = optionsOf(query);
    if (name === undefined && url === undefined) throw new TypeError("cookieStore.get needs a name.");
    return find(query)[0] ?? null;
  },
  getAll: async (query?: Query): Promise<Cookie[]> => find(query),
  set: async (cookie: string | CookieSettings, value?: string): Promise<void> =>
    change({ value, ...optionsOf(cookie) }),
  async delete(cookie: string | Pick<CookieSettings, "name" | "domain" | "path" | "partitioned">): Promise<void> {
    const options = optionsOf(cookie);
    const name = trimmed(options.name);
    // A cookie with no name must have a value, and one with an Http prefix must be httpOnly, even to be deleted.
    change({ ...options, value: name ? "" : "deleted", httpOnly: HTTP_ONLY.test(name), expires: 0, maxAge: null });
  },
};

export const cookieLayer: Layer = (next) => (ev) => {
  const jar: Jar = { request: ev.request };
  return mapResponse(currentJar.run(jar, next, ev), (response) => {
    jar.sent = true;
    if (!jar.changes || response.status < 200) return response;
    // Always a copy: a response that the app keeps must not carry one visitor's cookies to the next.
    const copy = new Response(response.body, response);
    for (const header of jar.changes.values()) copy.headers.append("set-cookie", header);
    return copy;
  });
};

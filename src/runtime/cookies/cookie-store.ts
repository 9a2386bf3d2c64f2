import { AsyncContext } from "../async-context.ts";
import { type Layer, mapResponse } from "../layer.ts";
import { type Cookie, type CookieSettings, parseCookies, serializeCookie } from "./cookie-headers.ts";

interface Jar {
  request: Request;
  cookies?: Cookie[];
  /** `Set-Cookie` values, by the name, domain and path that identify a cookie. */
  changes?: Map<string, string>;
  sent?: boolean;
}

type Query = string | { name?: string };

const currentJar = new AsyncContext.Variable<Jar>();

function openJar(): Jar & { cookies: Cookie[] } {
  const jar = currentJar.get();
  if (!jar) throw new DOMException("cookieStore works only during a request.", "InvalidStateError");
  return Object.assign(jar, { cookies: jar.cookies ?? parseCookies(jar.request.headers.get("cookie") ?? "") });
}

function find(query?: Query): Cookie[] {
  const name = typeof query === "string" ? query : query?.name;
  const found = openJar().cookies.filter((cookie) => name === undefined || cookie.name === name.trim());
  return found.map((cookie) => ({ ...cookie }));
}

function change(settings: CookieSettings): void {
  const jar = openJar();
  if (jar.sent) throw new DOMException("The response has left, so cookies cannot change.", "InvalidStateError");
  if (settings.name === undefined || settings.value === undefined) {
    throw new TypeError("A cookie needs a name and a value.");
  }
  const cookie = { name: String(settings.name).trim(), value: String(settings.value).trim() };
  const { domain, path = "/", expires, maxAge } = settings;
  const header = serializeCookie({ ...settings, ...cookie });
  jar.changes ??= new Map();
  jar.changes.set([cookie.name, domain, path].join(";"), header);
  const expired = maxAge != null ? maxAge <= 0 : expires != null && Number(expires) <= Date.now();
  jar.cookies = [...jar.cookies.filter(({ name }) => name !== cookie.name), ...(expired ? [] : [cookie])];
}

/** The cookies of the current request. */
export const cookieStore = {
  get: async (query: Query): Promise<Cookie | null> => find(query)[0] ?? null,
  getAll: async (query?: Query): Promise<Cookie[]> => find(query),
  set: async (cookie: string | CookieSettings, value?: string): Promise<void> =>
    change(typeof cookie === "string" ? { name: cookie, value: value as string } : cookie),
  delete: async (cookie: string | Pick<CookieSettings, "name" | "domain" | "path" | "partitioned">): Promise<void> =>
    change({ ...(typeof cookie === "string" ? { name: cookie } : cookie), value: "", expires: 0 }),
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

// What the tests expect of a browser and of the suite's own server, other than the APIs under test.

/** Globals to define before the harness loads. `fetch` reaches only `origins`. */
export function browserGlobals(location: URL, origins: string[]) {
  const platformFetch = fetch;
  // What Node's `Request` resolves a relative URL against.
  globalThis[Symbol.for("undici.globalOrigin.1")] = location;
  return {
    self: globalThis,
    location,
    GLOBAL: { isWindow: () => false, isWorker: () => true, isShadowRealm: () => false },
    get_host_info: () => ({ REMOTE_HOST: location.hostname, HTTPS_REMOTE_ORIGIN: location.origin }),
    gc() {},
    FileReader: class {
      onloadend?: (event: object) => void;
      readAsText = async (blob: Blob) => this.onloadend?.({ target: { result: await blob.text() } });
    },
    async fetch(input: RequestInfo | URL, init?: RequestInit) {
      const { url = input, credentials, headers } = input as Request;
      const { protocol, origin } = new URL(String(url), location);
      if (protocol !== "data:" && !origins.includes(origin)) throw new TypeError(`${origin} is not served here.`);
      return platformFetch(input, credentials === "omit" ? { headers: [...headers, ["x-credentials", "omit"]] } : init);
    },
  };
}

/** The cookie tests have a server set or clear a cookie. They run inside one request, so `cookieStore` does it. */
function setCookieStringHttp(header: string) {
  const [[name, value], ...rest] = header.split(/; */).map((part) => part.split("="));
  const attributes = Object.fromEntries(rest.map(([key, text]) => [key.toLowerCase(), text]));
  const { path = new URL("resources", location.href).pathname, domain, "max-age": maxAge } = attributes;
  return globalThis.cookieStore.set({ name, value, path, domain, maxAge: maxAge && Number(maxAge) });
}

/** Replacements for helpers that a test file has loaded. */
export function mendedHelpers() {
  // Firefox's copy has tests that still pass these the test itself, which they have ceased to take.
  const creators = ["createDirectory", "createEmptyFile", "createFileWithContents"].map((name) => {
    const create = globalThis[name];
    return [name, (...given: unknown[]) => create(...given.slice(-create.length))];
  });
  return { setCookieStringHttp, ...Object.fromEntries(creators) };
}

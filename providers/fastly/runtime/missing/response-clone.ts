import { TWIN } from "../twin.ts";

const READERS = ["arrayBuffer", "blob", "bytes", "formData", "json", "text"];

function define(response: Response, name: PropertyKey, get: () => unknown): void {
  Object.defineProperty(response, name, { get, configurable: true });
}

Response.prototype.clone ??= function clone(this: Response): Response {
  if (this.bodyUsed || this.body?.locked) throw new TypeError("A response whose body was read cannot be cloned.");
  const [kept, given = null] = this.body?.tee() ?? [];
  const { status, statusText, url, redirected } = this;
  const copy = new Response(given, { status, statusText, headers: this.headers });
  if (url) Object.defineProperties(copy, { url: { value: url }, redirected: { value: redirected } });
  if (!kept) return copy;

  // A body cannot be replaced, so from now on the original reads from a twin.
  const twin = new Response(kept, { status, statusText, headers: this.headers });
  define(this, TWIN, () => twin);
  for (const name of ["body", "bodyUsed"] as const) define(this, name, () => twin[name]);
  for (const name of READERS) define(this, name, () => Reflect.get(twin, name)?.bind(twin));
  return copy;
};

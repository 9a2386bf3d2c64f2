import { URLPattern as Polyfill } from "urlpattern-polyfill/urlpattern";

export const URLPattern: unknown = globalThis.URLPattern ?? Polyfill;

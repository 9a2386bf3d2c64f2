import { URLPattern as Polyfill } from "urlpattern-polyfill/urlpattern";

export const URLPattern: typeof Polyfill = Reflect.get(globalThis, "URLPattern") ?? Polyfill;

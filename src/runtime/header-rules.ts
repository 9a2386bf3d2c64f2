import { editHeaders } from "./edit-headers.ts";
import { type Layer, mapResponse } from "./layer.ts";
import { decodePath, pathOf } from "./request-path.ts";

/** The source of a regular expression for the path, and headers with lower-case names. */
export type HeaderRule = [pattern: string, headers: [name: string, value: string][]];

export function headerRules(rules: HeaderRule[]): Layer {
  const compiled = rules.map(([pattern, headers]) => ({ pattern: new RegExp(pattern, "s"), headers }));
  return (next) => (ev) => {
    const raw = pathOf(ev.request);
    const path = decodePath(raw) ?? raw;
    const wanted = compiled.flatMap(({ pattern, headers }) => (pattern.test(path) ? headers : []));
    if (wanted.length === 0) return next(ev);
    return mapResponse(next(ev), (response) => {
      // Neither a WebSocket upgrade nor a network error can be copied.
      if (response.status < 200) return response;
      return editHeaders(response, (headers) => {
        for (const [name, value] of wanted) {
          // A rule that was written for content must not make caches keep an outage.
          if (response.status >= 500 && name.endsWith("cache-control")) continue;
          if (name === "set-cookie" || name === "vary") headers.append(name, value);
          else headers.set(name, value);
        }
      });
    });
  };
}

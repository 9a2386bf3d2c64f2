import { compileHeaderRules } from "../../../src/bundle/header-patterns.ts";
import { WaybillError } from "../../../src/errors.ts";
import type { ServicePlan } from "../../../src/plan/plan.ts";
import type { Asset } from "../../../src/runtime/assets/asset.ts";
import { FUNCTION_PATH, type Route } from "../output-layout.ts";
import { urlPathOf } from "../runtime/url-path.ts";

/** Vercel allows 4,096 characters. */
const PATTERN_LENGTH = 4000;

const escaped = (text: string): string => text.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&");

/** What the function would add to a static file at that path. */
function headersByRule(service: ServicePlan): (path: string, immutable: boolean) => Record<string, string> {
  const rules = compileHeaderRules(service.headers).map(([source, list]) => ({ test: new RegExp(source, "s"), list }));
  return (path, immutable) => {
    const headers = new Headers(immutable ? { "cache-control": "public, max-age=31536000, immutable" } : {});
    for (const [name, value] of rules.flatMap(({ test, list }) => (test.test(path) ? list : []))) {
      if (/\$\w/.test(value) || (name === "set-cookie" && headers.has(name))) {
        throw new WaybillError(
          `services.${service.key}.headers: Vercel's CDN cannot send "${name}: ${value}" with the static file ${path}.`,
          'It takes one Set-Cookie, and replaces a word that starts with "$". Narrow the pattern, or change the value.',
        );
      }
      if (name === "vary") headers.append(name, value);
      else headers.set(name, value);
    }
    return Object.fromEntries(headers);
  };
}

/** Vercel does not say whether a pattern sees the path with its escapes or without, so both are listed. */
function spellingsOf(file: string): string[] {
  return [...new Set([urlPathOf(file), ...(file.includes("%") ? [] : [`/${file}`])])].map(escaped);
}

function joinedPatterns(alternatives: string[]): string[] {
  const joined: string[] = [];
  for (const alternative of alternatives) {
    const fits = (joined.at(-1)?.length ?? PATTERN_LENGTH) + alternative.length < PATTERN_LENGTH;
    joined.push(fits ? `${joined.pop()}|${alternative}` : alternative);
  }
  return joined.map((pattern) => `^(?:${pattern})$`);
}

/**
 * The CDN answers GET and HEAD for exactly the listed files, and the function gets the rest. Vercel's own `filesystem`
 * step would answer 405 to `POST /`, serve `/docs` without the redirect to `/docs/`, and add headers to the function's
 * answers a second time.
 */
export function routesFor(service: ServicePlan, assets: Asset[]): Route[] {
  const headersOf = headersByRule(service);
  const byHeaders = new Map<string, string[]>();
  for (const [file, , , , immutable = false] of assets) {
    for (const path of new Set([file, file.replace(/(^|\/)index\.html$/, "$1")])) {
      const headers = JSON.stringify(headersOf(`/${path}`, immutable));
      if (!byHeaders.has(headers)) byHeaders.set(headers, []);
      byHeaders.get(headers)?.push(...spellingsOf(path));
    }
  }
  const statics = [...byHeaders].flatMap(([headers, paths]) =>
    joinedPatterns(paths).map((src) => ({
      src,
      caseSensitive: true,
      methods: ["GET", "HEAD"],
      // Vercel's schema refuses an empty set of headers.
      ...(headers !== "{}" && { headers: JSON.parse(headers) }),
    })),
  );
  return [...statics, { src: "^/.*$", dest: FUNCTION_PATH }];
}

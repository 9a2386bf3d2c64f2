/** Cache directives by lower-case name. One with no argument has "". */
export type Directives = ReadonlyMap<string, string>;

export const NO_DIRECTIVES: Directives = /* @__PURE__ */ new Map();

/** RFC 9111, 1.2.2: any greater number of seconds counts as this. */
export const MOST_SECONDS = 2 ** 31;

const DIRECTIVE = /([^\s,;="]+)(?:=(?:"((?:[^"\\]|\\.)*)"?|([^\s,]*)))?|"(?:[^"\\]|\\.)*"?/g;

/** Of a repeated directive the first counts, unless a later one is bare and so stricter, as `no-cache` is. */
export function parseDirectives(text: string | null | undefined): Directives {
  if (!text) return NO_DIRECTIVES;
  const directives = new Map<string, string>();
  for (const [, written, quoted, token] of text.matchAll(DIRECTIVE)) {
    const name = written?.toLowerCase();
    const value = quoted?.replace(/\\(.)/g, "$1") ?? token ?? "";
    if (name && (!value || !directives.has(name))) directives.set(name, value);
  }
  return directives;
}

const KEY = "[a-z*][a-z\\d_.*-]*";
const ITEM = `(?:-?\\d{1,15}(?:\\.\\d{1,3})?|"(?:[ !#-[\\]-~]|\\\\["\\\\])*"|[A-Za-z*][\\w!#$%&'*+.^\`|~:/-]*|:[A-Za-z\\d+/=]*:|\\?[01])`;
const PARAMETERS = `(?:; *${KEY}(?:=${ITEM})?)*`;
const INNER_LIST = `\\( *(?:${ITEM}${PARAMETERS}(?: +|(?=\\))))*\\)`;
const MEMBER = `(${KEY})(?:=(${ITEM}|${INNER_LIST}))?${PARAMETERS}(?:[ \\t]*,[ \\t]*(?!$)|$)`;
const TIMED = ["max-age", "s-maxage", "stale-while-revalidate", "stale-if-error"];

/** `CDN-Cache-Control`, a structured dictionary. Undefined if it is empty or invalid, and so ignored (RFC 9213, 2.1). */
export function parseTargeted(text: string | null): Directives | undefined {
  if (!text) return undefined;
  const directives = new Map<string, string>();
  const members = new RegExp(MEMBER, "y");
  while (members.lastIndex < text.length) {
    const [, name, value = "?1"] = members.exec(text) ?? [];
    if (!name || (TIMED.includes(name) && !/^\d+$/.test(value))) return undefined;
    if (value === "?0") directives.delete(name);
    else directives.set(name, value === "?1" ? "" : value.replace(/^"|"$/g, ""));
  }
  return directives;
}

/** A directive's argument. One that is not a whole number counts as 0, which errs towards asking the origin. */
export function secondsOf(directives: Directives, name: string): number | undefined {
  const value = directives.get(name);
  if (value === undefined) return undefined;
  return /^\d+$/.test(value) ? Math.min(Number(value), MOST_SECONDS) : 0;
}

/** `text`, followed by those of `extra` that it lacks. */
export function withDirectives(text: string | null, extra: Directives): string {
  const present = parseDirectives(text);
  const added = [...extra]
    .filter(([name]) => !present.has(name))
    .map(([name, value]) => (value ? `${name}=${/^\d+$/.test(value) ? value : JSON.stringify(value)}` : name));
  return [...(text ? [text] : []), ...added].join(", ");
}

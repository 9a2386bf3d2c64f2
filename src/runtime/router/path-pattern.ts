// URLPattern's syntax for paths. Some platforms lack that class, and its polyfill is larger than this whole router.
import { BadRequest } from "./http-errors.ts";

const SEGMENT = "[^/]+?";
const ANYTHING = ".*";
// No Unicode property classes: an engine that is built without Intl has none.
const TOKEN = /\\(.)|:([$_a-zA-Z\u{80}-\u{10ffff}][$\w\u{80}-\u{10ffff}]*)|(.)/suy;

/** A parameter with the text around it, or text alone. A modifier applies to all of it. */
interface Part {
  prefix: string;
  name?: string;
  source?: string;
  suffix: string;
  modifier: string;
}

/** One spelling for each path, so that `/%61dmin` is `/admin` to routes and to middleware alike. */
export function canonicalPath(path: string): string {
  return path.replace(/%[\da-f]{2}/gi, (escaped) => {
    const character = String.fromCharCode(Number.parseInt(escaped.slice(1), 16));
    return /[\w.~-]/.test(character) ? character : escaped.toUpperCase();
  });
}

function parse(pattern: string): Part[] {
  const parts: Part[] = [];
  let at = 0;
  let unnamed = 0;

  function fail(problem: string): never {
    throw new TypeError(`The pattern "${pattern}" ${problem}.`);
  }

  function take(characters: string): string {
    return at < pattern.length && characters.includes(pattern.charAt(at)) ? pattern.charAt(at++) : "";
  }

  function peek(): RegExpExecArray | null {
    TOKEN.lastIndex = at;
    return TOKEN.exec(pattern);
  }

  function text(): [text: string, endsInSlash: boolean] {
    let [found, last] = ["", ""];
    for (let token = peek(); token && !token[2] && !/^(?:[{}(*?+:]|\\$)/.test(token[0]); token = peek()) {
      last = token[0];
      found += token[1] ?? last;
      at += last.length;
    }
    return [found, last === "/"];
  }

  function expression(): string | undefined {
    if (!take("(")) return undefined;
    const start = at;
    for (let depth = 1; depth > 0; at++) {
      const character = pattern[at] ?? fail('lacks a ")"');
      if (character === "\\") at++;
      if (character === ")") depth--;
      if (character === "(" && depth++ && pattern[at + 1] !== "?") fail('has a group in a group. Write "(?:"');
    }
    return pattern.slice(start, at - 1) || fail("has an empty group");
  }

  function parameter(): Pick<Part, "name" | "source"> {
    const name = peek()?.[2];
    if (name) at += name.length + 1;
    if (name && parts.some((part) => part.name === name)) fail(`has two parameters named "${name}"`);
    const source = expression() ?? (name ? SEGMENT : take("*") ? ANYTHING : undefined);
    return source ? { name: name ?? String(unnamed++), source } : {};
  }

  while (at < pattern.length) {
    const [before, endsInSlash] = text();
    const found = parameter();
    // The slash before a parameter is optional, or repeated, with it.
    const prefix = found.source && endsInSlash ? "/" : "";
    parts.push({ prefix: before.slice(0, before.length - prefix.length), suffix: "", modifier: "" });
    if (found.source) {
      parts.push({ prefix, ...found, suffix: "", modifier: take("?*+") });
    } else if (take("{")) {
      const group = { prefix: text()[0], ...parameter(), suffix: text()[0] };
      if (!take("}")) fail('lacks a "}"');
      parts.push({ ...group, modifier: take("?*+") });
    } else if (at < pattern.length) {
      fail(`has a stray "${pattern[at]}". A pattern is a path, and a backslash makes a character literal`);
    }
  }
  return parts;
}

function literal(text: string): string {
  return canonicalPath(text.replace(/[^!-~]|["#<>?`{}]/gu, encodeURIComponent)).replace(/[$()*+.[\\\]^|]/g, "\\$&");
}

function sourceOf({ prefix, source, suffix, modifier }: Part): string {
  const [before, after] = [literal(prefix), literal(suffix)];
  if (!source) return `(?:${before}${after})${modifier}`;
  if (modifier === "" || modifier === "?") return `(?:${before}(${source})${after})${modifier}`;
  // A repetition within a repetition would take exponential time to fail, so those that add nothing are left out.
  if (!before && !after && source === SEGMENT) return `([^/]${modifier})`;
  if (!before && !after) return source === ANYTHING ? `(${source})` : `((?:${source})${modifier})`;
  const more = source === ANYTHING ? "" : `(?:${after}${before}(?:${source}))*`;
  return `(?:${before}((?:${source})${more})${after})${modifier === "*" ? "?" : ""}`;
}

/** A digit for each segment: 0 is fixed text, 1 a constrained parameter, 2 any segment and 3 any number of them. */
function rankOf(parts: Part[]): string {
  const shapes = parts.map(({ prefix, source, suffix, modifier }) => {
    const digit = modifier || source === ANYTHING ? "3" : source === SEGMENT ? "2" : source ? "1" : "";
    return prefix.replace(/[^/]+/g, "0") + digit + suffix.replace(/[^/]+/g, "0");
  });
  const digitOf = (shape: string): string =>
    shape.includes("3") ? "3" : shape === "2" ? "2" : /[12]/.test(shape) ? "1" : "0";
  // A pattern that has ended is less specific than one that goes on, unless that goes on with anything at all.
  return `${shapes.join("").split("/").map(digitOf).join("")}2~`;
}

function decode(value: string): string {
  try {
    return decodeURIComponent(value);
  } catch (cause) {
    throw new BadRequest("The path has a malformed escape.", { cause });
  }
}

export class PathPattern {
  readonly pathname: string;
  /** Of two patterns that match, the more specific has the lesser rank. */
  readonly rank: string;
  readonly #expression: RegExp;
  readonly #names: string[];

  /** With `asPrefix`, it also matches every path below those that it describes. */
  constructor(pathname: string, asPrefix = false) {
    if (!/^[/*{]/.test(pathname)) throw new TypeError(`The pattern "${pathname}" must start with "/".`);
    const parts = parse(pathname);
    this.pathname = pathname;
    this.rank = rankOf(parts);
    this.#expression = new RegExp(`^${parts.map(sourceOf).join("")}${asPrefix ? "(?:/|$)" : "$"}`, "u");
    this.#names = parts.flatMap(({ name }) => name ?? []);
  }

  /** @param path From `canonicalPath`. */
  test(path: string): boolean {
    return this.#expression.test(path);
  }

  /** Decoded. An optional parameter that is absent has no key. */
  params(path: string): Record<string, string> {
    const values = this.#expression.exec(path)?.slice(1) ?? [];
    return Object.fromEntries(
      this.#names.flatMap((name, index) => (values[index] === undefined ? [] : [[name, decode(values[index])]])),
    );
  }
}

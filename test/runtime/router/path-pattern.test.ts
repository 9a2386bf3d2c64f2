import fc from "fast-check";
import { URLPattern } from "urlpattern-polyfill/urlpattern";
import { expect, test } from "vitest";
import { canonicalPath, PathPattern } from "../../../src/runtime/router/path-pattern.ts";

const attempt = (make) => {
  try {
    return make();
  } catch {
    return undefined;
  }
};

const joined = (pieces: string[], maxLength: number) =>
  fc.array(fc.constantFrom(...pieces), { maxLength }).map((chosen) => `/${chosen.join("")}`);

test("accepts and matches what URLPattern does", () => {
  const patterns = joined(["/", "/", "a", "-", "é", ":x", ":y", "*", "?", "+", "{", "}", "(\\d+)", "(a|1)", "\\+"], 6);
  const paths = fc.array(joined(["/", "a", "1", "-", "+", "%C3%A9"], 4), { minLength: 30, maxLength: 30 });
  let matches = 0;
  const agrees = fc.property(patterns, paths, (pathname, samples) => {
    // The polyfill reads two leading slashes as a host.
    fc.pre(!/^\/[{}]*\//.test(pathname) && !pathname.includes("//"));
    const [ours, standard] = [attempt(() => new PathPattern(pathname)), attempt(() => new URLPattern({ pathname }))];
    expect(Boolean(ours)).toBe(Boolean(standard));
    for (const path of ours ? samples.filter((sample) => !sample.startsWith("//")) : []) {
      const groups = standard.exec({ pathname: path })?.pathname.groups;
      expect(ours.test(path), path).toBe(Boolean(groups));
      if (!groups) continue;
      matches++;
      const decoded = attempt(() =>
        Object.entries(groups).flatMap(([name, value]) =>
          value === undefined ? [] : [[name, decodeURIComponent(value)]],
        ),
      );
      expect(
        attempt(() => ours.params(path)),
        path,
      ).toEqual(decoded && Object.fromEntries(decoded));
    }
  });
  fc.assert(agrees, { seed: 1, numRuns: 1000 });
  expect(matches).toBeGreaterThan(500);
});

test.each([
  ["users", 'must start with "/"'],
  ["https://a.example/", 'must start with "/"'],
  ["/search?q=:q", 'stray "?"'],
  ["/:id/:id", 'two parameters named "id"'],
  ["/:id(\\d", 'lacks a ")"'],
  ["/((a))", "group in a group"],
  ["/{a", 'lacks a "}"'],
  ["/a:", 'stray ":"'],
  ["/a\\", 'stray "\\"'],
])("%s is refused", (pattern, message) => {
  expect(() => new PathPattern(pattern)).toThrow(message);
});

test("a path has one spelling, and an escaped slash or percent sign stays escaped", () => {
  expect(canonicalPath("/%61%2f%c3%a9%2561%")).toBe("/a%2F%C3%A9%2561%");
});

import { expect, test } from "vitest";
import { HEAD, planOf, problemsOf } from "./app.ts";

const withHeader = (header: string) => `${HEAD}    headers:\n      "/*":\n        ${header}\n`;

test.each([
  "Cache-Control: public, Max-Age=60,stale-while-revalidate=30, immutable",
  'cache-control: private="Set-Cookie, X-User", no-cache',
  "Referrer-Policy: no-referrer, strict-origin-when-cross-origin",
  "Referrer-Policy: $POLICY",
  "X-Other: max-age=soon",
])("%s is accepted", (header) => {
  const { headers } = planOf(withHeader(header), { keepUnsetVariables: true }).services.api;
  expect(Object.entries(headers["/*"])[0].join(": ")).toBe(header);
});

test.each([
  ["Cache-Control: public, maxage=60", /^7:24 "maxage" is not a Cache-Control directive.*Did you mean "max-age"/],
  ["Cache-Control: max-age=60; public", /max-age takes a whole number of seconds/],
  ["CDN-Cache-Control: s-maxage", /s-maxage takes a whole number of seconds/],
  ["Cache-Control: no-store=1", /no-store cannot take "1"/],
  ['Cache-Control: ""', /"" is not a Cache-Control directive/],
  ["Referrer-Policy: origin, no-referer", /"no-referer" is not a referrer policy. Did you mean "no-referrer"/],
])("%s is refused", (header, problem) => {
  expect(problemsOf(withHeader(header))).toEqual([expect.stringMatching(problem)]);
});

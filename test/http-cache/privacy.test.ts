import fc from "fast-check";
import { expect, test } from "vitest";
import { parseDirectives, parseTargeted } from "../../src/http-cache/directives.ts";
import { urlKey } from "../../src/http-cache/key.ts";
import { siteOf, URL_A } from "./harness.ts";

const SEEDED = { seed: 9111, numRuns: 200 };

/** The ways in which an origin says that a response is one client's, and one in which it says that it is anyone's. */
const MARKS = {
  private: (control) => ({ "cache-control": `${control}, private` }),
  noStore: (control) => ({ "cache-control": `${control}, no-store` }),
  targeted: (control) => ({ "cache-control": control, "cdn-cache-control": "private" }),
  cookie: (control, user) => ({ "cache-control": control, "set-cookie": `session=${user}` }),
  vary: (control) => ({ "cache-control": control, vary: "Cookie" }),
  star: (control) => ({ "cache-control": control, vary: "*" }),
  token: (control) => ({ "cache-control": control }),
  shared: (control) => ({ "cache-control": `${control}, public` }),
};

const visit = fc.record({
  user: fc.constantFrom("ada", "bob", "cyd"),
  method: fc.constantFrom("GET", "GET", "GET", "HEAD", "POST"),
  wish: fc.constantFrom("", "", "max-stale=99999", "no-cache", "only-if-cached", "stale-if-error=999"),
  mark: fc.constantFrom(...Object.keys(MARKS)),
  control: fc.constantFrom("max-age=60", "max-age=1, stale-while-revalidate=99", "max-age=0, stale-if-error=99"),
  outcome: fc.constantFrom("ok", "ok", "ok", "confirm", "error", "down"),
});
const rounds = fc.array(
  fc.record({ wait: fc.constantFrom(0, 2, 61), visits: fc.array(visit, { minLength: 1, maxLength: 4 }) }),
  { maxLength: 8 },
);
const options = fc.record({
  ignoreRequestCacheControl: fc.boolean(),
  cacheControlOverride: fc.constantFrom(undefined, "s-maxage=60, stale-while-revalidate=60"),
  staleWithSMaxage: fc.boolean(),
});

function origin(request: Request) {
  const { user, mark, control, outcome } = JSON.parse(request.headers.get("x-visit"));
  if (outcome === "down") throw new Error("down");
  if (outcome === "error") return new Response(null, { status: 503 });
  const owner = mark === "shared" ? "anyone" : user;
  const headers = { ...MARKS[mark](control, user), "x-owner": owner };
  const isConfirmed = outcome === "confirm" && request.headers.has("if-modified-since");
  return new Response(isConfirmed ? null : owner, { status: isConfirmed ? 304 : 200, headers });
}

test("no sequence of requests hands one client another's private response", async () => {
  let reused = 0;
  await fc.assert(
    fc.asyncProperty(rounds, options, async (sequence, defaults) => {
      const site = siteOf(origin, defaults);
      for (const { wait, visits } of sequence) {
        site.pass(wait);
        const asked = visits.map(async (each) => {
          const { user, method, wish, mark } = each;
          const headers = new Headers({
            cookie: `session=${user}`,
            "cache-control": wish,
            "x-visit": JSON.stringify(each),
          });
          if (mark === "token") headers.set("authorization", user);
          const response = await site.fetch(URL_A, { method, headers }).catch((error) => {
            expect(error.message).toBe("down");
            return new Response();
          });
          if (/HIT|STALE/.test(response.headers.get("x-cache-status"))) reused++;
          const seen = [
            await response.text(),
            response.headers.get("x-owner"),
            response.headers.get("set-cookie"),
          ].join();
          expect(seen.match(/ada|bob|cyd/g)?.filter((name) => name !== user) ?? []).toEqual([]);
        });
        await Promise.all(asked);
      }
      await site.settle();
    }),
    SEEDED,
  );
  expect(reused).toBeGreaterThan(50);
});

test("a quoted argument never becomes a directive, and any text parses", () => {
  fc.assert(
    fc.property(fc.string(), (text) => {
      const quoted = `"public, ${text.replace(/["\\]/g, "\\$&")}"`;
      expect([...parseDirectives(`x=${quoted}, private`).keys()]).toEqual(["x", "private"]);
      expect([...parseTargeted(`x=${quoted}, private`).keys()]).toEqual(["x", "private"]);
      expect(() => [parseDirectives(text), parseTargeted(text)]).not.toThrow();
    }),
    SEEDED,
  );
});

test("two queries share a key only if they mean the same", () => {
  const query = fc
    .array(fc.constantFrom("a", "b", "=", "&", "%26", "%3D", "?"), { maxLength: 4 })
    .map((parts) => `${URL_A}?${parts.join("")}`);
  const meaning = (url: string) => {
    const { searchParams } = new URL(url);
    searchParams.sort();
    return String(searchParams);
  };
  fc.assert(
    fc.property(query, query, (a, b) => urlKey(a) !== urlKey(b) || meaning(a) === meaning(b)),
    { ...SEEDED, numRuns: 5000 },
  );
});

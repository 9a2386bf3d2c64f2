import { deepStrictEqual as same } from "node:assert/strict";
import { randomUUID } from "node:crypto";
import { type Client, everyByte, type Feature } from "../client.ts";

const sending = (cacheControl: string, headers = {}, more = {}) => ({
  sends: { headers: { "cache-control": cacheControl, ...headers }, ...more },
});
const fresh = sending("max-age=600");
const hex = everyByte.toString("hex");
/** With an age past its lifetime, so that no case waits for a clock. */
const expired = (directives: string, headers = {}) => sending(`max-age=1${directives}`, { age: "5", ...headers });

/** By title: the steps, and what they get. */
const scenarios: Record<string, (id: string) => [object[], string[]]> = {
  "hits, HEAD, ranges and conditions"() {
    const bytes = sending("max-age=600", { etag: '"a"' }, { bytes: true });
    const asking = (headers: object) => ({ ...bytes, headers });
    return [
      [bytes, bytes, { method: "HEAD" }, asking({ range: "bytes=254-" }), asking({ "if-none-match": '"a"' })],
      [`MISS 200 ${hex}`, `HIT 200 ${hex}`, "HIT 200", "HIT 206 feff", "HIT 304"],
    ];
  },
  "what is private stays so"() {
    const [a, b] = ["a", "b"].map((user) => ({
      ...sending("max-age=600", { vary: "Cookie" }),
      headers: { cookie: user },
    }));
    return [
      [sending("max-age=600", { "set-cookie": "a=1" }), sending("private, max-age=600"), a, b, a, b],
      ["BYPASS 200 1", "BYPASS 200 2", "MISS 200 3", "MISS 200 4", "HIT 200 3", "HIT 200 4"],
    ];
  },
  revalidation: () => [
    [expired("", { etag: '"a"' }), sending("max-age=600", { etag: '"a"' }), fresh],
    ["MISS 200 1", "REVALIDATED 200 1", "HIT 200 1"],
  ],
  "stale answers": () => [
    [
      expired(", stale-if-error=600"),
      { sends: { status: 503 } },
      expired(", stale-while-revalidate=600"),
      fresh,
      fresh,
    ],
    ["MISS 200 1", "STALE 200 1", "EXPIRED 200 3", "STALE 200 3", "HIT 200 4"],
  ],
  "one call for simultaneous misses": () => [
    [{ ...sending("max-age=600", {}, { slow: true }), atOnce: 3 }],
    ["HIT 200 1", "HIT 200 1", "MISS 200 1"],
  ],
  purging: (id) => [
    [
      fresh,
      { purge: "url" },
      fresh,
      { method: "POST" },
      sending("max-age=600", { "cache-tag": id }),
      fresh,
      { purge: "tag" },
      fresh,
    ],
    ["MISS 200 1", "MISS 200 2", "DYNAMIC 200 3", "MISS 200 4", "HIT 200 4", "MISS 200 5"],
  ],
};

const cases: Feature["cases"] = {
  async "in front of a service"({ probe }) {
    const [first, second] = await probe("httpCacheLayer");
    same([first[0], second], ["MISS", ["HIT", first[1]]]);
  },
};

for (const store of ["kv", "redis", "memory"]) {
  for (const [title, scenario] of Object.entries(scenarios)) {
    // Each try has a URL of its own, since a store may be slow to show a write.
    cases[`${title}, on ${store}`] = ({ probe, eventually }: Client) =>
      eventually(async () => {
        const id = randomUUID();
        const [steps, expected] = scenario(id);
        same(await probe("httpCacheSteps", { store, id }, steps), expected);
      });
  }
  if (store === "memory") continue;
  cases[`a hit in a later request, on ${store}`] = async ({ probe, eventually }) => {
    const bytes = sending("max-age=600", {}, { bytes: true });
    await probe("httpCacheSteps", { store }, [bytes]);
    await eventually(async () => same(await probe("httpCacheSteps", { store }, [bytes]), [`HIT 200 ${hex}`]));
  };
}

export const httpCache: Feature = { title: "HTTP cache", cases };

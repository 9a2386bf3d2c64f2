import { deepStrictEqual as same } from "node:assert/strict";
import { type Client, everyByte, type Feature } from "../client.ts";

const hex = (body: string | Buffer) => Buffer.from(body).toString("hex");
const put = (key: string, body: string | Buffer, more = {}) => ({ do: "put", key, body: hex(body), ...more });
const match = (key: string, more = {}) => ({ do: "match", key, ...more });
const hit = (body: string | Buffer, more = {}) => ({ status: 200, sample: null, body: hex(body), ...more });

type Check = (client: Client, writes: object[], reads: object[], expected: unknown[]) => Promise<void>;

/** A shared cache is read in later requests, until it agrees. */
const across =
  (store: string): Check =>
  async ({ probe, eventually }, writes, reads, expected) => {
    await probe("cacheSteps", { store }, writes);
    await eventually(async () => same(await probe("cacheSteps", { store }, reads), expected));
  };

/** A memory cache may last no longer than one request. */
const within: Check = async ({ probe }, writes, reads, expected) =>
  same((await probe("cacheSteps", { store: "memory" }, [...writes, ...reads])).slice(writes.length), expected);

function cacheCases(check: Check): Feature["cases"] {
  const urlOf = ({ id }: Client) => `https://cache.example/${id}`;
  return {
    values(client) {
      const bodies = [everyByte, "", "123456789012345678901"];
      const url = urlOf(client);
      const made = put(url, "made", { status: 201, responseHeaders: { "x-sample": "kept" } });
      return check(
        client,
        [made, ...bodies.map((body, index) => put(url + index, body))],
        [match(url), ...bodies.map((_, index) => match(url + index)), match(`${url}/missing`)],
        [hit("made", { status: 201, sample: "kept" }), ...bodies.map((body) => hit(body)), null],
      );
    },
    "awkward keys"(client) {
      const long = "k".repeat(3000);
      const keys = [`${long}a`, `${long}b`, "a?b", "a;b", "a#b", "é *"].map((key) => `${client.id} ${key}`);
      return check(
        client,
        keys.map((key, index) => put(key, `${index}`)),
        keys.map((key) => match(key)),
        keys.map((_, index) => hit(`${index}`)),
      );
    },
    Vary(client) {
      const url = urlOf(client);
      const asking = (language: string) => ({ headers: { "accept-language": language } });
      return check(
        client,
        ["en", "de"].map((name) => put(url, name, { ...asking(name), responseHeaders: { vary: "accept-language" } })),
        [
          ...["en", "de", "fr"].map((name) => match(url, asking(name))),
          { do: "count", key: url, options: { ignoreVary: true } },
        ],
        [hit("en"), hit("de"), null, 2],
      );
    },
    "order of keys"(client) {
      const urls = ["c", "a", "b"].map((query) => `${urlOf(client)}?${query}`);
      const keys = { do: "keys", key: urlOf(client), options: { ignoreSearch: true } };
      return check(
        client,
        urls.map((url) => put(url, "x")),
        [keys],
        [urls],
      );
    },
    delete(client) {
      const [gone, kept] = [`${urlOf(client)}/gone`, `${urlOf(client)}/kept`];
      const writes = [put(gone, "x"), put(kept, "x"), { do: "delete", key: gone }];
      return check(client, writes, [match(gone), match(kept)], [null, hit("x")]);
    },
    "short lifetimes"(client) {
      const [brief, aged, longer] = ["brief", "aged", "longer"].map((name) => `${urlOf(client)}/${name}`);
      const writes = [
        put(brief, "x", { ttl: 1 }),
        put(aged, "x", { responseHeaders: { "cache-control": "max-age=1" } }),
        put(longer, "x", { ttl: 59 }),
        { do: "wait", ms: 1100 },
      ];
      return check(client, writes, [match(brief), match(aged), match(longer)], [null, null, hit("x")]);
    },
  };
}

export const kv: Feature = { title: "`kv` caches", cases: cacheCases(across("kv")) };

export const redis: Feature = { title: "`redis` caches", cases: cacheCases(across("redis")) };

export const memory: Feature = {
  title: "`memory` caches",
  cases: {
    ...cacheCases(within),
    async "wildcards and LRU"({ probe }) {
      same(await probe("leastRecentlyUsed"), [true, false, true]);
    },
    async errors({ probe }) {
      same(await probe("cacheErrors"), ["TypeError", "TypeError", "TypeError"]);
    },
  },
};

interface Write {
  at: number;
  value?: Uint8Array;
}

/**
 * Workers KV with the rules that miniflare leaves out. Each `location()` sees its own writes at once, and those of
 * others a minute late. `clock` is in milliseconds.
 */
export function kvModel(clock: () => number) {
  const history = new Map<string, (Write & { from: object })[]>();
  const refusals: string[] = [];

  function location() {
    const here = {};
    const visible = (key: string) =>
      history.get(key)?.findLast(({ at, from }) => from === here || at <= clock() - 60_000)?.value;

    function refuse(verb: string, reason: string): never {
      refusals.push(reason);
      throw new Error(`KV ${verb} failed: ${reason}`);
    }

    function write(verb: string, key: string, value?: Uint8Array) {
      if (Buffer.byteLength(key) > 512) refuse(verb, "414 UTF-8 encoded length exceeds key length limit of 512.");
      const writes = history.get(key) ?? [];
      if (clock() - (writes.at(-1)?.at ?? Number.NEGATIVE_INFINITY) < 1000) refuse(verb, "429 Too Many Requests");
      history.set(key, [...writes, { at: clock(), from: here, value: value && new Uint8Array(value) }]);
    }

    return {
      get: async (key: string) => visible(key)?.slice().buffer ?? null,
      async put(key: string, value: Uint8Array, { expirationTtl: ttl }: { expirationTtl?: number }) {
        if (ttl !== undefined && !(Number.isInteger(ttl) && ttl >= 60 && Date.now() / 1000 + ttl < 2 ** 31)) {
          refuse("PUT", `400 Invalid expiration_ttl of ${ttl}.`);
        }
        write("PUT", key, value);
      },
      delete: async (key: string) => write("DELETE", key),
      // Deleted keys take up room in a page, so one may be empty though more follow.
      async list({ prefix, cursor = "" }) {
        const page = [...history.keys()]
          .filter((key) => key.startsWith(prefix) && key > cursor)
          .sort()
          .slice(0, 1000);
        return { keys: page.filter(visible).map((name) => ({ name })), cursor: page[999] };
      },
    };
  }

  return { location, refusals };
}

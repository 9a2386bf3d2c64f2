import { afterEach, expect, test, vi } from "vitest";
import { callService, guardCalls, matchesSecret } from "../../src/runtime/call-service.ts";
import { setHost } from "../../src/runtime/current-host.ts";

const echo = {
  fetch: async (request) =>
    Response.json({ url: request.url, headers: [...request.headers.keys()], body: await request.text() }),
};

function connect(access, token) {
  const callee = guardCalls(echo, () => access);
  setHost({ variables: {}, bindings: { billing: { url: "https://billing.test", token } } });
  vi.stubGlobal("fetch", (url, init) => callee.fetch(new Request(url, init), {}));
  return callService("billing").value();
}

afterEach(() => vi.unstubAllGlobals());

test("a holder of the token gets in, and the handler sees the caller's URL but not the token", async () => {
  const billing = connect({ public: false, token: "right" }, "right");
  const response = await billing.fetch("http://any.test/a?b", { method: "POST", body: new Uint8Array([104, 105]) });
  expect(await response.json()).toEqual({ url: "http://any.test/a?b", headers: [], body: "hi" });
});

test.each([
  ["right", "wrong"],
  ["right", undefined],
  [undefined, undefined],
  ["", ""],
])("a private service with the token %j refuses %j", async (token, shown) => {
  expect((await connect({ public: false, token }, shown).fetch("/")).status).toBe(403);
});

test("a public service believes the URL only beside the token", async () => {
  const response = await connect({ public: true, token: "right" }, "wrong").fetch("http://any.test/a");
  expect(await response.json()).toEqual({ url: "https://billing.test/a", headers: [], body: "" });
});

test("a secret matches only itself", () => {
  expect(["abc", "ab", "abcd", "abd", "abc\0"].filter((shown) => matchesSecret(shown, "abc"))).toEqual(["abc"]);
});

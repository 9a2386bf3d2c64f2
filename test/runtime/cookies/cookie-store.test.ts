import { AsyncLocalStorage } from "node:async_hooks";
import { expect, it } from "vitest";
import { setAsyncStorage } from "../../../src/runtime/async-context.ts";
import { cookieLayer, cookieStore } from "../../../src/runtime/cookies/cookie-store.ts";

setAsyncStorage(new AsyncLocalStorage());

/** Gives the `Set-Cookie` values that `action` causes. */
async function during(action: () => Promise<unknown>) {
  const request = new Request("https://www.shop.test/cart/items", { headers: { cookie: "id=1" } });
  const response = await cookieLayer(() => action().then(() => new Response()))({ request });
  return response.headers.getSetCookie();
}

const values = async (name: string) => (await cookieStore.getAll(name)).map(({ value }) => value);

it.each([
  ["another site's domain", { domain: "other.test" }],
  ["a subdomain", { domain: "a.www.shop.test" }],
  ["part of a label", { domain: "hop.test" }],
  ["a long path", { path: "/a".repeat(513) }],
  ["a line break at the end", { value: "a\n" }],
  ["two lifetimes", { expires: 1, maxAge: 1 }],
  ["an invalid date", { expires: new Date("never") }],
  ["an Http prefix without httpOnly", { name: " __Http-id" }],
  ["a prefix in a nameless value", { name: "", value: "__http-id" }],
])("refuses %s", async (_fault, settings) => {
  await expect(during(() => cookieStore.set({ name: "a", value: "b", ...settings }))).rejects.toThrow("cannot be set");
});

it("gets by a name or by a URL of the request's origin, and by nothing else", () =>
  during(async () => {
    expect(await cookieStore.get({ url: "/cart/items" })).toEqual({ name: "id", value: "1" });
    for (const query of [undefined, {}, { url: "https://shop.test/cart/items" }]) {
      await expect(cookieStore.get(query)).rejects.toThrow(TypeError);
    }
  }));

it("gives for another path the request's cookies, and those set for that path", () =>
  during(async () => {
    await cookieStore.set({ name: "here", value: "2", path: "/cart" });
    await cookieStore.set({ name: "there", value: "3", path: "/account" });
    const names = async (url?: string) => (await cookieStore.getAll({ url })).map(({ name }) => name).join();
    expect([await names(), await names("/account/orders#top")]).toEqual(["id,here", "id,there"]);
  }));

it("tells cookies apart by domain and path, and shows only those that cover the request", () =>
  during(async () => {
    await cookieStore.delete({ name: "id", path: "/car" });
    await cookieStore.set({ name: "id", value: "deeper", path: "/cart/items/" });
    expect(await values("id")).toEqual(["1"]);
    await cookieStore.set({ name: "id", value: "2", path: "/cart" });
    await cookieStore.set({ name: "id", value: "3", domain: "shop.test" });
    expect(await values("id")).toEqual(["2", "3"]);
    await cookieStore.delete({ name: "id", path: "/cart" });
    expect(await values("id")).toEqual(["3"]);
  }));

it("takes an empty path for the request's folder, and deletes nameless and Http cookies", async () => {
  const headers = await during(async () => {
    await cookieStore.set({ name: "a", value: " b\tc ", path: "" });
    await cookieStore.delete("");
    await cookieStore.delete("__Http-id");
  });
  expect(headers).toEqual([
    "a=b\tc; Path=/cart; SameSite=Strict; Secure",
    expect.stringMatching(/^=deleted; Expires=Thu, 01 Jan 1970/),
    expect.stringMatching(/^__Http-id=; Expires=.*HttpOnly$/),
  ]);
});

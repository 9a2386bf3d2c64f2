import { afterEach, beforeEach, expect, test, vi } from "vitest";
import { Secrets } from "../../../providers/fastly/infra/resources/secrets.ts";
import { fakeSecretsApi } from "./fake-api.ts";

const context = { root: "", status() {} };
const inputs = { storeId: "store1", value: JSON.stringify({ variables: { KEY: "märker" }, bindings: {} }) };
let api: ReturnType<typeof fakeSecretsApi>;

beforeEach(() => {
  api = fakeSecretsApi("token", (id) => id === "store1");
  vi.stubEnv("FASTLY_API_KEY", "token");
  vi.stubGlobal("fetch", (url, init) => api.handle(new Request(url, init)));
});
afterEach(() => {
  vi.unstubAllEnvs();
  vi.unstubAllGlobals();
});

test("takes over an entry that an interrupted run left, and deletes one that is gone", async () => {
  api.secrets.set("store1/secrets", "older");
  const state = { ...inputs, ...(await Secrets.create(inputs, context)) };
  expect([...api.secrets]).toEqual([["store1/secrets", inputs.value]]);
  await Secrets.delete(state, context);
  await Secrets.delete(state, context);
  expect(await Secrets.read?.(state, context)).toBeUndefined();
});

test("an entry that someone changed is written again", async () => {
  const state = { ...inputs, ...(await Secrets.create(inputs, context)) };
  expect(await Secrets.read?.(state, context)).toEqual(state);
  api.secrets.set("store1/secrets", "by hand");
  expect(await Secrets.isStale?.((await Secrets.read?.(state, context)) as typeof state, context)).toBe(true);
});

test("a wrong token and a missing store each name the fix", async () => {
  await expect(Secrets.create({ ...inputs, storeId: "gone" }, context)).rejects.toThrow("no secret store gone");
  vi.stubEnv("FASTLY_API_KEY", "wrong");
  await expect(Secrets.create(inputs, context)).rejects.toThrow(/401.*\nCheck that FASTLY_API_KEY/);
});

test("too much is refused in the preview, with names and sizes only", async () => {
  const value = JSON.stringify({ variables: { BIG: "x".repeat(70_000) }, bindings: {} });
  const message = await Secrets.check?.({ value }, context).catch(String);
  expect(message).toContain("BIG (70002)");
  expect(message).not.toContain("xxx");
});

import { afterEach, beforeEach, expect, test, vi } from "vitest";
import { TYPES as CLOUDFLARE } from "../../providers/cloudflare/resource-facts.ts";
import { account as fastly } from "../../providers/fastly/infra/account.ts";
import { TYPES as FASTLY } from "../../providers/fastly/resource-facts.ts";
import { account as neon } from "../../providers/neon/infra/account.ts";
import { REDIS_DATABASE } from "../../providers/upstash/database.ts";
import { TYPES as VERCEL } from "../../providers/vercel/resource-facts.ts";
import { verifyAccounts } from "../../src/engine/recorded-accounts.ts";
import { findLeftover, withCreated } from "../../src/engine/recovery.ts";
import { packageRoot } from "../../src/package-files.ts";
import type { Account } from "../support/stand-in/account.ts";
import { answerListing } from "../support/stand-in/listings.ts";

let account: Account;

beforeEach(() => {
  account = { objects: [], calls: [] };
  const cloud = { account: () => account, change: (change) => change(account) };
  vi.stubGlobal(
    "fetch",
    async (url, init) => (await answerListing(cloud, new Request(url, init))) ?? new Response("", { status: 400 }),
  );
  for (const variable of [
    "CLOUDFLARE_API_TOKEN",
    "FASTLY_API_KEY",
    "VERCEL_API_TOKEN",
    "UPSTASH_EMAIL",
    "UPSTASH_API_KEY",
    "NETLIFY_AUTH_TOKEN",
    "NEON_API_KEY",
  ]) {
    vi.stubEnv(variable, "theirs");
  }
});
afterEach(() => void vi.unstubAllGlobals().unstubAllEnvs());

const find = (type: string, inputs, managed = []) => findLeftover({ urn: "", type, inputs }, managed);

test.each([
  [CLOUDFLARE.namespace, (title) => ({ title })],
  [CLOUDFLARE.database, (name) => ({ name })],
  [CLOUDFLARE.domain, (service) => ({ hostname: "shop.example.com", service })],
  [FASTLY.kvStore, (name) => ({ name })],
  [FASTLY.configStore, (name) => ({ name })],
  [FASTLY.secretStore, (name) => ({ name })],
  [FASTLY.service, (name) => ({ name })],
  [FASTLY.domain, (fqdn) => ({ fqdn })],
  [FASTLY.certificate, (domain) => ({ domains: [domain] })],
  [VERCEL.project, (name) => ({ name })],
])("finds the %s of exactly that name, on any page", async (type, inputsOf) => {
  const add = (name: string) =>
    account.objects.push({ type, id: `id-${name}`, values: { ...inputsOf(name), uuid: `id-${name}` } });
  for (let other = 0; other < 110; other++) add(`shop${other}`);
  expect(await find(type, inputsOf("shop"))).toBeUndefined();
  add("shop");
  expect(await find(type, inputsOf("shop"))).toMatchObject({ id: "id-shop" });
});

test("adopts a Fastly service as one that has yet to be activated", async () => {
  account.objects = [{ type: FASTLY.service, id: "1", values: { name: "shop" } }];
  expect(await find(FASTLY.service, { name: "shop" })).toEqual({ id: "1", outputs: { activate: false } });
});

test("adopts an Upstash database under its provider's id, and not one that the state has", async () => {
  const [managed, lost, other] = ["shop", "shop", "shop2"].map((databaseName, n) => ({
    type: REDIS_DATABASE,
    id: `upstash-database-${n}`,
    values: { databaseName, databaseId: `${n}` },
  }));
  const findShop = (state) => find(REDIS_DATABASE, { databaseName: "shop" }, state);
  account.objects = [managed, other];
  expect(await findShop([managed])).toBeUndefined();
  account.objects.push(lost);
  expect(await findShop([managed])).toEqual({ id: "upstash-database-1", outputs: { databaseId: "1" } });
  await expect(findShop([])).rejects.toThrow("Upstash has 2 databases named shop: 0, 1.");
});

test.each([
  [CLOUDFLARE.token, { name: "api uses uploads" }],
  [VERCEL.variable, { projectId: "prj_1", key: "KEY", targets: ["production"] }],
])("removes the %s whose secret was lost, and not one that the state has", async (type, values) => {
  account.objects = ["managed", "lost"].map((id) => ({ type, id, values }));
  await (await find(type, values, [{ type, id: "managed" }])).remove();
  expect(account.objects.map(({ id }) => id)).toEqual(["managed"]);
});

test("an adopted replacement goes before what it replaces, unless that is what was found", () => {
  const [old, made, user] = [{ urn: "a", id: "1" }, { urn: "a", id: "2" }, { urn: "b" }].map((one) => ({
    ...one,
    type: "t",
  }));
  expect(withCreated([old, user], made)).toEqual([made, { ...old, delete: true }, user]);
  expect(withCreated([{ ...old, pendingReplacement: true }, user], made)).toEqual([made, user]);
  expect(withCreated([old, user], { ...made, id: "1" })).toEqual([old, user]);
});

test.each([
  ["fastly", FASTLY.kvStore, "customer", { id: "theirs" }],
  ["netlify", "waybill:netlify:Site", "team", [{ id: "theirs", slug: "slug" }]],
  ["neon", "waybill:neon:Project", "orgId", { projects: [{ org_id: "theirs" }] }],
  ["upstash", REDIS_DATABASE, "email", {}],
])("refuses the credentials of another account at %s", async (vendor, type, key, answer) => {
  vi.stubGlobal("fetch", async () => Response.json(answer));
  const verify = (recorded: string) => {
    const app = { urn: "", type: "waybill:index:App", inputs: { accounts: { [vendor]: { [key]: recorded } } } };
    return verifyAccounts({ root: packageRoot, stack: "prod", state: [app, { urn: "", type }] });
  };
  const accounts = { [vendor]: { [key]: "theirs" } };
  expect(await verify("theirs")).toEqual(accounts);
  await expect(verify("ours")).rejects.toThrow(`${vendor}: the state records the ${key} ours, but this run has theirs`);
  vi.stubEnv("WAYBILL_ALLOW_MOVE", vendor);
  expect(await verify("ours")).toEqual(accounts);
});

test("a Fastly token that may not read its customer tells none, and an invalid one is an error", async () => {
  const identify = (status: number) => {
    vi.stubGlobal("fetch", async () => Response.json({ msg: "No" }, { status }));
    return fastly.identify({ root: packageRoot, recorded: {} });
  };
  expect(await identify(403)).toEqual({ customer: undefined });
  await expect(identify(401)).rejects.toThrow("Fastly refused GET /current_customer: 401");
});

test("a Neon organization's key tells its organization before it has a project", async () => {
  vi.stubGlobal("fetch", async (url) =>
    Response.json(
      `${url}`.endsWith("/users/me/organizations") ? { organizations: [{ id: "ours" }] } : { projects: [] },
    ),
  );
  expect(await neon.identify({ root: packageRoot, recorded: {} })).toEqual({ orgId: "ours" });
});

// The few calls that Waybill makes itself, after Cloudflare's OpenAPI document. D1 is real SQLite.
import { TYPES } from "../../../providers/cloudflare/resource-facts.ts";
import { openSqlite, type Sqlite } from "../../../providers/local/runtime/sqlite.ts";
import type { Account } from "../../support/stand-in/account.ts";

export const API_HOST = "api.cloudflare.com";
export const API_TOKEN = "test-cloudflare_api_token";

interface Cloud {
  account(): Account;
  change(change: (account: Account) => unknown): Promise<unknown>;
}

const success = (result: unknown) => Response.json({ success: true, errors: [], messages: [], result });
const failure = (status: number, code: number, message: string) =>
  Response.json({ success: false, errors: [{ code, message }], messages: [], result: null }, { status });

/** As on D1: one transaction, foreign keys always on, no transactions of the caller's own, and text parameters only. */
function runBatch(database: Sqlite, batch: { sql: string; params?: unknown[] }[]) {
  database.exec("PRAGMA foreign_keys = ON; BEGIN");
  try {
    const results = batch.map(({ sql, params = [] }) => {
      if (/^(BEGIN|COMMIT|SAVEPOINT)/i.test(sql)) throw new Error("To execute a transaction, use the JavaScript API");
      if (params.some((param) => typeof param !== "string")) throw new Error("params must be strings");
      return { success: true, meta: {}, results: database.prepare(sql).all(...params) };
    });
    database.exec("COMMIT");
    return success(results);
  } catch (error) {
    database.exec("ROLLBACK");
    return failure(400, 7500, `${error.message}: SQLITE_ERROR`);
  }
}

/** Serve it on a network as `network.serve(API_HOST, fakeApi(cloud).answer)`. */
export function fakeApi(cloud: Cloud) {
  const databases = new Map<string, Sqlite>();
  const find = (account: Account, type: string, id: string) =>
    account.objects.find((object) => object.type === type && object.id === id);

  function database(id: string) {
    if (!databases.has(id)) databases.set(id, openSqlite(":memory:"));
    return databases.get(id) as Sqlite;
  }

  async function objects(request: Request, name: string) {
    const bucket = find(cloud.account(), TYPES.bucket, name);
    if (!bucket) return failure(400, 10006, "The specified bucket does not exist.");
    const perPage = Math.min(Number(new URL(request.url).searchParams.get("per_page") ?? 20), 1000);
    if (request.method === "GET") return success((bucket.contents ?? []).slice(0, perPage).map((key) => ({ key })));
    const keys: string[] = await request.json();
    await cloud.change((account) => {
      const stored = find(account, TYPES.bucket, name);
      stored.contents = stored.contents.filter((key) => !keys.includes(key));
    });
    return success(keys.map((key) => ({ key })));
  }

  async function answer(request: Request) {
    if (request.headers.get("authorization") !== `Bearer ${API_TOKEN}`)
      return failure(403, 10000, "Authentication error");
    const route = `${request.method} ${new URL(request.url).pathname.replace(/^\/client\/v4\/accounts\/[\da-f]{32}\//, "")}`;
    const [, id] = /^POST d1\/database\/([^/]+)\/query$/.exec(route) ?? [];
    const [, bucket] = /^(?:GET|DELETE) r2\/buckets\/([^/]+)\/objects$/.exec(route) ?? [];
    if (bucket) return objects(request, bucket);
    if (id && !find(cloud.account(), TYPES.database, id))
      return failure(404, 7404, `The database ${id} could not be found`);
    if (id) return runBatch(database(id), (await request.json()).batch);
    if (route !== "GET workers/subdomain") return failure(404, 7003, "No route for that URI");
    return api.subdomain
      ? success({ subdomain: api.subdomain })
      : failure(404, 10007, "You do not have a workers.dev subdomain.");
  }

  const api = { answer, database, subdomain: "rehearsal" };
  return api;
}

import pg from "pg";
import { messageOf } from "../../../src/errors.ts";
import type { FetchHandler } from "../../../src/rehearsal/loopback.ts";
import { type HttpQuery, sqlHost } from "../runtime/sql-over-http.ts";

export interface Gateway {
  fetch: FetchHandler;
  close(): Promise<void>;
}

const MAX_REQUEST_BYTES = 64 * 1024 * 1024;
const AS_TEXT = { getTypeParser: () => String } as unknown as pg.CustomTypesConfig;
const ISOLATION_LEVELS: Record<string, string> = {
  ReadUncommitted: "READ UNCOMMITTED",
  ReadCommitted: "READ COMMITTED",
  RepeatableRead: "REPEATABLE READ",
  Serializable: "SERIALIZABLE",
};

const ignore = (): void => {};
const refusal = (message: string, status = 400): Response => Response.json({ message }, { status });

function beginStatement(headers: Headers): string {
  const isolation = ISOLATION_LEVELS[headers.get("neon-batch-isolation-level") ?? ""];
  const modes = [
    isolation && `ISOLATION LEVEL ${isolation}`,
    headers.get("neon-batch-read-only") === "true" && "READ ONLY",
    headers.get("neon-batch-deferrable") === "true" && "DEFERRABLE",
  ];
  return `BEGIN ${modes.filter(Boolean).join(", ")}`;
}

async function runQuery(client: pg.PoolClient, { query, params }: HttpQuery): Promise<unknown> {
  // As on Neon, the extended protocol takes one statement only.
  const config = { text: query, values: params, rowMode: "array", queryMode: "extended", types: AS_TEXT } as const;
  const { command, rowCount, fields, rows } = await client.query(config);
  return { command, rowCount, fields, rows, rowAsArray: true };
}

async function runBody(client: pg.PoolClient, body: string, headers: Headers): Promise<unknown> {
  const sent: HttpQuery | { queries: HttpQuery[] } = JSON.parse(body);
  if (!("queries" in sent)) return runQuery(client, sent);
  await client.query(beginStatement(headers));
  const results: unknown[] = [];
  for (const query of sent.queries) results.push(await runQuery(client, query));
  await client.query("COMMIT");
  return { results };
}

/** Nothing of a session reaches the next request. A connection that is still in a transaction is dropped. */
async function release(client: pg.PoolClient): Promise<void> {
  await client.query("DISCARD ALL").then(
    () => client.release(),
    () => client.release(true),
  );
}

/** Neon's SQL over HTTP. `authorize` gives the real Postgres that a connection string stands for. */
export function neonGateway(authorize: (connection: URL) => string | undefined): Gateway {
  const pools = new Map<string, pg.Pool>();

  function poolOf(connectionString: string): pg.Pool {
    let pool = pools.get(connectionString);
    if (!pool) {
      pool = new pg.Pool({ connectionString, max: 20 });
      // The same failure also rejects the query in flight.
      pool.on("error", ignore).on("connect", (client) => client.on("error", ignore));
      pools.set(connectionString, pool);
    }
    return pool;
  }

  async function answer(request: Request): Promise<Response> {
    const { hostname, pathname } = new URL(request.url);
    const body = await request.text();
    if (request.method !== "POST" || pathname !== "/sql") return refusal("query is not supported", 404);
    const named = request.headers.get("neon-connection-string") ?? "";
    if (!URL.canParse(named)) return refusal("invalid header: neon-connection-string");
    const connection = new URL(named);
    const isItsHost = [connection.hostname, sqlHost(connection.hostname)].includes(hostname);
    const url = isItsHost ? authorize(connection) : undefined;
    if (!url) return refusal(`password authentication failed for user '${connection.username}'`);
    if (Buffer.byteLength(body) > MAX_REQUEST_BYTES) return refusal("request is too large", 413);

    let client: pg.PoolClient | undefined;
    try {
      client = await poolOf(url).connect();
      return Response.json(await runBody(client, body, request.headers));
    } catch (error) {
      await client?.query("ROLLBACK").catch(ignore);
      const { name, length, ...fields } = error as pg.DatabaseError;
      return Response.json({ ...fields, message: messageOf(error) }, { status: 400 });
    } finally {
      if (client) await release(client);
    }
  }

  return {
    fetch: answer,
    async close() {
      await Promise.all([...pools.values()].map((pool) => pool.end()));
      pools.clear();
    },
  };
}

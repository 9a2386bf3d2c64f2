import { randomBytes } from "node:crypto";
import { join } from "node:path";
import type { Miniflare, V4WorkerOptions, Request as WorkerRequest, Response as WorkerResponse } from "miniflare";
import { requireOptional } from "../../../src/optional-package.ts";
import type { StageContext } from "../../rehearsal.ts";
import type { RunBatch } from "../d1-migration-target.ts";
import { MINIFLARE } from "../packages.ts";
import { COMPATIBILITY } from "../target.ts";
import type { Account } from "./account.ts";
import type { S3Endpoint } from "./s3-gateway.ts";

type Stores = Pick<Account, "buckets" | "databases" | "migrations" | "tokens">;

/** One workerd process for the account's stores and all its Workers. */
export interface Workerd {
  /** Restarts it, unless it already runs exactly this. */
  run(stores: Stores, workers: V4WorkerOptions[]): Promise<void>;
  origin(): Promise<string>;
  database(name: string): Promise<RunBatch>;
  s3(): Promise<S3Endpoint>;
  stop(): Promise<void>;
}

const STORES_WORKER = "waybill-stores";
const NOT_SENT_ON = /^(connection|host|transfer-encoding|mf-.*)$/;

export function openWorkerd({ root, dataDir, network, log }: StageContext): Workerd {
  const tool = requireOptional<typeof import("miniflare")>(MINIFLARE, root);
  const credentials = {
    accessKeyId: randomBytes(16).toString("hex"),
    secretAccessKey: randomBytes(32).toString("hex"),
  };
  let miniflare: Miniflare | undefined;
  let running = "";

  function started(): Miniflare {
    if (!miniflare) throw new Error("workerd is not running.");
    return miniflare;
  }

  async function outboundService({ url, method, headers, body, signal }: WorkerRequest): Promise<WorkerResponse> {
    const sent = [...headers].filter(([name]) => !NOT_SENT_ON.test(name));
    const init = { method, headers: sent, body, signal, redirect: "manual", duplex: "half" };
    const answer = await network.fetch(url, init as RequestInit);
    // Node has decoded the body. Miniflare encodes it again as its headers say.
    const { status, statusText } = answer;
    return new tool.Response(answer.body as never, { status, statusText, headers: [...answer.headers] });
  }

  /** Holds the bindings through which migrations and the S3 API reach the stores. It answers no request. */
  function storesWorker({ buckets, databases }: Stores): V4WorkerOptions {
    return {
      name: STORES_WORKER,
      compatibilityDate: COMPATIBILITY.compatibilityDate,
      modules: true,
      script: "export default { fetch: () => new Response(null, { status: 404 }) };",
      d1Databases: Object.fromEntries([...databases.values()].map((name) => [name, name])),
      r2Buckets: Object.fromEntries([...buckets.values()].map((id) => [id, { id, s3Credentials: credentials }])),
    };
  }

  const origin = async (): Promise<string> => (await started().ready).origin;

  return {
    origin,
    async run(stores, workers) {
      // Each Worker and store that workerd starts makes a reload slower.
      const needsStores = stores.migrations.length + stores.tokens.length > 0 || workers.length === 0;
      const all = needsStores ? [storesWorker(stores), ...workers] : workers;
      const wanted = JSON.stringify(all);
      if (wanted === running) return;
      running = "";
      const options = tool.convertV4MiniflareOptions({
        host: "127.0.0.1",
        cf: false,
        telemetry: { enabled: false },
        logRequests: false,
        unsafeTriggerHandlers: true,
        resourcePersistencePath: join(dataDir, "v1"),
        handleStructuredLogs: ({ message }) => log(message),
        workers: all.map((worker) => ({ ...worker, outboundService })),
      });
      if (miniflare) await miniflare.setOptions(options);
      else miniflare = new tool.Miniflare(options);
      await miniflare.ready;
      running = wanted;
    },
    async database(name) {
      const database = await started().getD1Database(name, STORES_WORKER);
      return async (queries) => {
        const statements = queries.map(({ sql, params = [] }) => database.prepare(sql).bind(...params));
        return (await database.batch<Record<string, unknown>>(statements)).map(({ results }) => results);
      };
    },
    s3: async () => ({ url: `${await origin()}/cdn-cgi/local/r2/s3`, credentials }),
    // It rejects again with the reason why it could not start, which `run` has reported.
    stop: async () => miniflare?.dispose().catch(() => {}),
  };
}

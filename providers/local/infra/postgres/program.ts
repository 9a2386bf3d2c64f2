import { rm } from "node:fs/promises";
import { join } from "node:path";
import type { PluginContext } from "../../../../src/engine/plugin/managed-resource.ts";
import type { Access } from "../../../../src/plan/plan.ts";
import type { ServerFolder, StoreRecord } from "../data/server-folder.ts";
import { LOOPBACK, type ServerProgram } from "../data/server-process.ts";
import { handOver, postgresAccount, REACH_BINARIES, requireReach } from "./account.ts";
import { installPostgres } from "./binaries.ts";

export function postgresUrl({ passwords }: StoreRecord, port: number, access: Access): string {
  const credentials = access === "read" ? `reader:${passwords.read}` : `app:${passwords.write}`;
  return `postgres://${credentials}@${LOOPBACK}:${port}/app?sslmode=disable`;
}

async function ping(connectionString: string): Promise<void> {
  const { default: pg } = await import("pg");
  const client = new pg.Client({ connectionString, connectionTimeoutMillis: 10_000 });
  // The same failure also rejects the call in flight.
  client.on("error", () => {});
  try {
    await client.connect();
  } finally {
    await client.end();
  }
}

export async function postgresProgram(
  folder: ServerFolder,
  store: StoreRecord,
  context: PluginContext,
): Promise<ServerProgram> {
  return {
    title: "Postgres",
    async prepare(port) {
      const { bin } = await installPostgres(folder, context);
      const account = postgresAccount(folder.data);
      requireReach(account, bin, REACH_BINARIES);
      await handOver(account, folder.data);
      // After a reboot or a copy, this names another process. Shared memory still stops a second server on this data.
      await rm(join(folder.data, "postmaster.pid"), { force: true });
      const settings = ["-h", LOOPBACK, "-p", String(port), "-c", "unix_socket_directories="];
      return { ...account, argv: [...account.argv, join(bin, "postgres"), "-D", ".", ...settings] };
    },
    ping: (port) => ping(postgresUrl(store, port, "write")),
  };
}

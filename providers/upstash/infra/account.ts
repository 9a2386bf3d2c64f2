import { WaybillError } from "../../../src/errors.ts";
import type { VendorAccount } from "../../account.ts";
import { vendorJson } from "../../shared/infra/vendor-json.ts";
import { REDIS_DATABASE, stateId } from "../database.ts";

async function listDatabases(): Promise<{ database_id: string; database_name: string }[]> {
  const login = Buffer.from(`${process.env.UPSTASH_EMAIL}:${process.env.UPSTASH_API_KEY}`).toString("base64");
  const url = new URL("https://api.upstash.com/v2/redis/databases");
  const call = { vendor: "Upstash", variables: ["UPSTASH_EMAIL", "UPSTASH_API_KEY"] };
  return (await vendorJson(url, { headers: { authorization: `Basic ${login}` } }, call)) ?? [];
}

export const account: VendorAccount = {
  identify: async () => ({ email: process.env.UPSTASH_EMAIL?.toLowerCase() }),
  leftovers: {
    async [REDIS_DATABASE]({ databaseName }, managedIds) {
      const ids = (await listDatabases())
        .filter(({ database_name }) => database_name === databaseName)
        .map(({ database_id }) => database_id)
        .filter((id) => !managedIds.includes(stateId(id)));
      const [id, another] = ids;
      if (!another) return id ? { id: stateId(id), outputs: { databaseId: id } } : undefined;
      throw new WaybillError(
        `Upstash has ${ids.length} databases named ${databaseName}: ${ids.join(", ")}.`,
        "In Upstash's console, rename all but the one that this stack should use.",
      );
    },
  },
};

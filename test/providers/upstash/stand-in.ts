import type { StandInRules } from "../../support/stand-in/account.ts";

export const rules: StandInRules = {
  "upstash:index/redisDatabase:RedisDatabase": {
    uniqueBy: ["databaseName"],
    accept({ values }) {
      if (!["global", "gcp-global"].includes(String(values.region))) throw new Error("regional db is deprecated");
      if (!values.primaryRegion) throw new Error("primary_region is required for a global database");
    },
  },
};

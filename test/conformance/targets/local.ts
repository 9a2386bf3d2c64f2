import type { TargetRecord } from "../target.ts";

export default {
  verified: "Deployed by `waybill up` on the real engine, with real SQLite, Redis and Postgres.",
} satisfies TargetRecord;

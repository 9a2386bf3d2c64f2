import type { TargetRecord } from "../target.ts";

export default {
  verified:
    "Deployed by `waybill up` on the real engine, with two workers on Bun 1.5, and real SQLite, Redis and Postgres.",
} satisfies TargetRecord;

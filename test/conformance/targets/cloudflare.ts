import type { TargetRecord } from "../target.ts";

export default {
  verified: "The rehearsal, on real workerd with miniflare's KV, R2 and D1. Never deployed live.",
  cannot: {
    "sqlite: transaction": "D1 has no sessions. Use `batch`.",
    "sqlite: big integers": "D1 answers in JSON, so it rounds an integer above 2^53. Read one with `CAST(n AS TEXT)`.",
    "postgres: transaction": "Neon is reached over HTTP, which has no sessions. Use `batch`.",
  },
} satisfies TargetRecord;

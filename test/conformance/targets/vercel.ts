import type { TargetRecord } from "../target.ts";

export default {
  verified:
    "The rehearsal: the uploaded files on Node, behind Waybill's own model of Vercel's routing and launcher. Never deployed live.",
  cannot: {
    sqlite: "Vercel has no SQLite. Use `type: postgres`.",
    "postgres: transaction": "Neon is reached over HTTP, which has no sessions. Use `batch`.",
  },
} satisfies TargetRecord;

import type { TargetRecord } from "../target.ts";

export default {
  verified: "The rehearsal: the real package, on Viceroy. Never deployed live.",
  cannot: {
    cron: "Fastly Compute has no scheduler. Give the schedule to a service with its own `target`.",
    sqlite: "Fastly has no SQLite. Use `type: postgres`.",
    "postgres: transaction": "Neon is reached over HTTP, which has no sessions. Use `batch`.",
  },
  untried: {},
} satisfies TargetRecord;

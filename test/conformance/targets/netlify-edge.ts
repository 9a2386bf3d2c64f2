import type { TargetRecord } from "../target.ts";

export default {
  verified:
    "The rehearsal: the uploaded bundle on Deno, with Waybill's model of Netlify's globals. Never deployed live.",
  cannot: {
    cron: "Netlify cannot run an edge function on a schedule. Give `cron` to a second service.",
    "postgres: transaction": "Neon is reached over HTTP, which has no sessions. Use `batch`.",
    sqlite: "Netlify has no SQLite. Use Postgres.",
  },
} satisfies TargetRecord;

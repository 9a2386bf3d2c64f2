import type { TargetRecord } from "../target.ts";

export default {
  verified:
    "The rehearsal: the uploaded archives on `@netlify/functions-dev`, behind Waybill's model of the CDN. Never deployed live.",
  cannot: {
    "http: bytes":
      "Under a text or JSON content type, a function gets the request's body as UTF-8 text. Send bytes under a binary type.",
    "postgres: transaction": "Neon is reached over HTTP, which has no sessions. Use `batch`.",
    sqlite: "Netlify has no SQLite. Use Postgres.",
  },
} satisfies TargetRecord;

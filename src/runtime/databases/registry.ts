import type { Database, DatabaseBacking } from "./database.ts";

export const bound = /* @__PURE__ */ new Map<string, [Database, DatabaseBacking]>();

import type { BuildRequest } from "./artifact.ts";

interface GlobalPart {
  name: string;
  /** Listed among the globals in the place of `name`. */
  part: string;
  /** In src/runtime. */
  module: string;
  export: string;
  /** A pattern for what follows the name in each use that this part can serve. */
  use(request: BuildRequest): string;
}

function declaredCaches({ stores }: BuildRequest): string {
  // A custom cache may be a class, which only the whole `caches` constructs.
  const exact = stores.filter(({ kind, key, custom }) => kind === "cache" && !key.endsWith("*") && !custom);
  return exact.map(({ key }) => `"${key.replaceAll(".", "\\.")}"`).join("|") || "(?!)";
}

export const LISTENS_TO_FETCH = "addEventListener.fetch";

/** Most apps use these globals in one way, and the rest would be a tenth of a small bundle. */
export const GLOBAL_PARTS: GlobalPart[] = [
  {
    name: "addEventListener",
    part: LISTENS_TO_FETCH,
    module: "handlers/listeners",
    export: "addListener",
    use: () => '\\("fetch",',
  },
  {
    name: "caches",
    part: "caches.open",
    module: "caches/declared",
    export: "declaredCaches",
    use: (request) => `\\.open\\((?:${declaredCaches(request)})\\)`,
  },
  {
    name: "databases",
    part: "databases.get",
    module: "databases/global",
    export: "databasesWithoutUpgrades",
    use: () => "\\.get\\(",
  },
];

/**
 * The globals of which a part is enough, because their name appears in `code` in no other way, not even in a string.
 *
 * @param prefix A pattern for what marks a name as the global one.
 */
export function partsUsed(request: BuildRequest, code: string, prefix: string): [name: string, part: string][] {
  const { service, logging } = request;
  const hasUnseenCode =
    service.httpCache || service.build.external.length > 0 || Object.values(logging.sinks).some(({ module }) => module);
  if (hasUnseenCode) return [];
  return GLOBAL_PARTS.filter(({ name }) => !service.build.globals.includes(name))
    .filter(({ name, use }) => !code.replace(new RegExp(prefix + name + use(request), "g"), "").includes(name))
    .map(({ name, part }) => [name, part]);
}

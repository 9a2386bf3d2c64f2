import type { ServicePlan } from "../plan/plan.ts";
import type { HeaderRule } from "../runtime/header-rules.ts";
import { decodePath } from "../runtime/request-path.ts";

/** `*` is any text and `/:name` is one segment. All else stands for itself. */
function patternSource(pattern: string): string {
  const source = (decodePath(pattern) ?? pattern).replace(/\*+|(?<=\/):[A-Za-z_]\w*|[\\^$.+?()[\]{}|]/g, (token) => {
    if (token.startsWith("*")) return ".*";
    return token.startsWith(":") ? "[^/]+" : `\\${token}`;
  });
  return `^${source}$`;
}

export function compileHeaderRules(rules: ServicePlan["headers"]): HeaderRule[] {
  return Object.entries(rules).map(([pattern, headers]) => [
    patternSource(pattern),
    Object.entries(headers).map(([name, value]) => [name.toLowerCase(), value]),
  ]);
}

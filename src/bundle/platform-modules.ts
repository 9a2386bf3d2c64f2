import { builtinModules, isBuiltin } from "node:module";
import type { BuildProfile } from "../../providers/vendor.ts";

/** As esbuild matches `external`: one `*` at most, and a package covers its subpaths. */
export function matchesAny(patterns: string[], specifier: string): boolean {
  return patterns.some((pattern) => {
    const [prefix = "", suffix] = pattern.split("*");
    if (suffix === undefined) return specifier === prefix || specifier.startsWith(`${prefix}/`);
    return specifier.startsWith(prefix) && specifier.endsWith(suffix);
  });
}

export function platformProvides({ builtins }: BuildProfile, specifier: string): boolean {
  return matchesAny(builtins, specifier) || (isBuiltin(specifier) && matchesAny(builtins, `node:${specifier}`));
}

/** Packages import `events` for `node:events`, but only Node itself knows the short names. */
export function builtinAliases(profile: BuildProfile): Record<string, string> {
  if (profile.platform === "node") return {};
  const provided = builtinModules.filter((name) => !name.includes(":") && platformProvides(profile, name));
  return Object.fromEntries(provided.map((name) => [name, `node:${name}`]));
}

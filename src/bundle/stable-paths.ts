import { dirname, join, resolve } from "node:path";
import type { Metafile } from "esbuild";
import { packageRoot } from "../package-files.ts";
import { isWithin, relativePath } from "./paths.ts";

/**
 * esbuild names each module by its path, in comments, CommonJS wrappers and source maps. For Waybill and for
 * packages that path depends on how they were installed, so it is replaced by one that does not.
 */
function stableName(path: string, base: string): string {
  if (path.startsWith("(disabled):")) return `(disabled):${stableName(path.slice("(disabled):".length), base)}`;
  const file = resolve(base, path);
  const compiled = join(packageRoot, "dist");
  if (isWithin(compiled, file)) return `waybill/${relativePath(compiled, file)}`;
  return /^.*(node_modules\/.*)$/s.exec(path)?.[1] ?? path;
}

export function withStableNames(code: string, { inputs }: Metafile, appDir: string): string {
  const rename = (path: string): string => (Object.hasOwn(inputs, path) ? stableName(path, appDir) : path);
  return code
    .replace(/^(\s*\/\/ )(.+)$/gm, (_, lead: string, path: string) => lead + rename(path))
    .replace(/^( +(?:async )?)("(?:[^"\\\n]|\\.)+")(?=\(.*\) \{$)/gm, (line, lead: string, quoted: string) => {
      const path = unquote(quoted);
      return path === undefined || rename(path) === path ? line : lead + JSON.stringify(rename(path));
    });
}

function unquote(quoted: string): string | undefined {
  try {
    // esbuild writes Latin-1 characters as \xNN, which JSON lacks.
    return JSON.parse(quoted.replaceAll("\\x", "\\u00"));
  } catch {
    return undefined;
  }
}

/** The app's own sources stay relative to the map, so that a stack trace leads to them. */
export function withStableSources(text: string, mapFile: string): string {
  const map: { sources: string[] } = JSON.parse(text);
  const sources = map.sources.map((source) => {
    const path = safelyDecoded(source);
    const name = stableName(path, dirname(mapFile));
    return name === path ? source : name;
  });
  return JSON.stringify({ ...map, sources });
}

function safelyDecoded(source: string): string {
  try {
    return decodeURI(source);
  } catch {
    return source;
  }
}

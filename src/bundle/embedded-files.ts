import { readFileSync, statSync } from "node:fs";
import { resolve } from "node:path";
import { WaybillError } from "../errors.ts";
import type { BuildRequest } from "./artifact.ts";
import { relativePath } from "./paths.ts";

/** The service's `files`, sorted, as pairs of a path and the bytes in base64. */
export async function readEmbeddedFiles({ paths: { appDir }, service }: BuildRequest): Promise<[string, string][]> {
  if (service.files.length === 0) return [];
  const { glob } = await import("tinyglobby");
  const ignore = service.files.filter((pattern) => pattern.startsWith("!")).map((pattern) => pattern.slice(1));
  const found = new Set<string>();
  for (const pattern of service.files.filter((pattern) => !pattern.startsWith("!"))) {
    const isPlainFile = statSync(resolve(appDir, pattern), { throwIfNoEntry: false })?.isFile();
    const matches = isPlainFile ? [pattern] : await glob(pattern, { cwd: appDir, ignore });
    if (matches.length === 0) {
      throw new WaybillError(
        `services.${service.key}.files: "${pattern}" matches no file.`,
        "Patterns are relative to the manifest. Correct it or remove it.",
      );
    }
    for (const match of matches) found.add(relativePath(appDir, resolve(appDir, match)));
  }
  return [...found].sort().map((path) => [path, readFileSync(resolve(appDir, path), "base64")]);
}

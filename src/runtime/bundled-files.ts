import type { BundledFiles } from "./events.ts";

type Encoding = string | { encoding?: string | null } | null;

function missing(path: string): never {
  const message = `ENOENT: "${path}" is not in the bundle. Add it to the service's "files".`;
  throw Object.assign(new Error(message), { code: "ENOENT", path });
}

/** `ev.fs` of a service with no `files`. */
export const noFiles: BundledFiles = {
  readFileSync: missing,
  existsSync: () => false,
  promises: { readFile: async (path: string) => missing(path) },
};

function normalize(path: string): string {
  const parts: string[] = [];
  for (const part of path.split("/")) {
    if (part === ".." && parts.length > 0 && parts.at(-1) !== "..") parts.pop();
    else if (part && part !== ".") parts.push(part);
  }
  return parts.join("/");
}

/** @param files Pairs of a path and the file's bytes in base64. */
export function bundledFiles(files: [string, string][]): BundledFiles {
  const contents = new Map(files);
  function readFileSync(path: string, options?: Encoding): Uint8Array | string {
    const base64 = contents.get(normalize(path)) ?? missing(path);
    const encoding = typeof options === "string" ? options : options?.encoding;
    if (encoding === "base64") return base64;
    const binary = atob(base64);
    if (encoding === "latin1" || encoding === "binary") return binary;
    const bytes = Uint8Array.from(binary, (character) => character.charCodeAt(0));
    if (encoding === "hex") return Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join("");
    return encoding ? new TextDecoder(encoding.replace("utf16", "utf-16")).decode(bytes) : bytes;
  }
  return {
    readFileSync,
    existsSync: (path) => contents.has(normalize(path)),
    promises: { readFile: async (path: string, options?: Encoding) => readFileSync(path, options) },
  } as BundledFiles;
}

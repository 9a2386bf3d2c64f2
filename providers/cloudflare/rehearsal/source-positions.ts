import { readFileSync } from "node:fs";
import { SourceMap } from "node:module";
import { dirname, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import type { Worker } from "./account.ts";

/** Gives a function that turns the bundle's positions in a stack trace into the source's, as Cloudflare's logs do. */
export function sourcePositions({ contentFile, mainModule, files }: Worker, root: string): (line: string) => string {
  const uploaded = files?.[`${mainModule}.map`];
  if (!uploaded) return (line) => line;
  const bundle = resolve(root, contentFile);
  const { href } = pathToFileURL(bundle);
  const text = readFileSync(resolve(root, uploaded.contentFile), "utf8");
  let map: SourceMap | undefined;
  return (line) =>
    line.replace(/(file:\S+):(\d+):(\d+)/g, (position, url, row, column) => {
      if (url !== href) return position;
      map ??= new SourceMap(JSON.parse(text));
      const origin = map.findOrigin(Number(row), Number(column));
      if (!("fileName" in origin)) return position;
      return `${resolve(dirname(bundle), origin.fileName)}:${origin.lineNumber}:${origin.columnNumber}`;
    });
}

import type { Message, Metafile } from "esbuild";
import { GENERATED_NAMESPACE } from "./plugins.ts";

function isGenerated(file: string): boolean {
  return file.startsWith(`${GENERATED_NAMESPACE}:`);
}

/** `file:line:column: text`, with the line quoted. Generated code is not the user's, so it has no position. */
export function formatMessage({ text, location }: Message): string {
  if (!location || isGenerated(location.file)) return text;
  const { file, line, lineText, suggestion } = location;
  // esbuild counts bytes, and editors count characters.
  const column = Buffer.from(lineText).subarray(0, location.column).toString().length;
  const from = Math.max(column - 80, 0);
  const quote = `    ${lineText.slice(from, column + 80).replaceAll("\t", " ")}\n    ${" ".repeat(column - from)}^`;
  return `${file}:${line}:${column + 1}: ${text}\n${quote}${suggestion ? ` Did you mean ${suggestion}?` : ""}`;
}

/** The shortest way from an entry to an import of `specifier`. */
export function importChain({ inputs, outputs }: Metafile, specifier: string): string[] {
  const entries = Object.values(outputs).flatMap(({ entryPoint }) => entryPoint ?? []);
  const chains = new Map(entries.map((entry) => [entry, [entry]]));
  for (const [file, chain] of chains) {
    for (const { path, external } of inputs[file]?.imports ?? []) {
      if (external && path === specifier) return [...chain.filter((step) => !isGenerated(step)), specifier];
      if (!external && !chains.has(path)) chains.set(path, [...chain, path]);
    }
  }
  return [specifier];
}

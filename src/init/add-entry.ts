import { isDeepStrictEqual } from "node:util";
import { isMap, isScalar, type ParsedNode, parseDocument, stringify, type YAMLMap } from "yaml";
import { WaybillError } from "../errors.ts";
import { describePath } from "../manifest/data.ts";
import { blankJsonComments } from "../manifest/read-document.ts";
import { merge } from "../plan/overrides.ts";

interface Source {
  text: string;
  isJson: boolean;
  /** One level of indentation. */
  step: string;
}

const nest = (path: string[], value: unknown): unknown => path.reduceRight((inner, key) => ({ [key]: inner }), value);
const withoutNulls = (data: unknown): unknown => JSON.parse(JSON.stringify(data), (_key, value) => value ?? undefined);
const splice = (text: string, at: number, added: string, end = at): string =>
  text.slice(0, at) + added + text.slice(end);
const lineUpTo = (text: string, offset: number): string => text.slice(text.lastIndexOf("\n", offset - 1) + 1, offset);
const indentAt = (text: string, offset: number): string => /^[ \t]*/.exec(lineUpTo(text, offset))?.[0] ?? "";
const lineEnd = (text: string, offset: number): number => `${text}\n`.indexOf("\n", offset);
const indented = (lines: string, indent: string): string => `\n${lines}`.replaceAll("\n", `\n${indent}`);

function inline(value: unknown, { isJson }: Source): string {
  return isJson ? JSON.stringify(value) : stringify(value, { collectionStyle: "flow", lineWidth: 0 }).trim();
}

/** An entry without the brackets around it. */
function spread(entry: unknown, source: Source): string {
  if (!source.isJson) return inline(entry, source).slice(1, -1).trim();
  const lines = JSON.stringify(entry, null, source.step).split("\n").slice(1, -1);
  return lines.map((line) => line.slice(source.step.length)).join("\n");
}

/** Where a node's own text ends, before the comments and blank lines that follow it. */
function endOf(node: ParsedNode): number {
  if (!("items" in node) || node.flow) return node.range[1];
  const last = node.items.at(-1) as ParsedNode | YAMLMap.Parsed["items"][number];
  return endOf("key" in last ? (last.value ?? last.key) : last);
}

function appendToBlock(map: YAMLMap.Parsed, entry: unknown, { text, step }: Source): string {
  const lines = stringify(entry, { indent: step.length }).trimEnd();
  const indent = indentAt(text, map.range[0]);
  const isSpacedSection = indent === "" && /\n\n\w/.test(text);
  return splice(text, lineEnd(text, endOf(map) - 1), (isSpacedSection ? "\n" : "") + indented(lines, indent));
}

function appendToFlow(map: YAMLMap.Parsed, entry: unknown, source: Source): string {
  const { text, step } = source;
  const [start, end] = map.range;
  const last = map.items.at(-1);
  if (!last) {
    const outer = indentAt(text, start);
    const closing = text.slice(start, end).includes("\n") ? "" : `\n${outer}`;
    return splice(text, start + 1, indented(spread(entry, source), outer + step) + closing);
  }
  const after = endOf(last.value ?? last.key);
  const rest = /^\s*?(,?)[ \t]*(?:\/\/.*|#.*)?(?=\n)/.exec(text.slice(after));
  if (!rest) return splice(text, after, `, ${inline(entry, source).slice(1, -1).trim()}`);
  // A comment stays on its line, and a trailing comma stays a habit.
  const added = indented(spread(entry, source), indentAt(text, last.key.range[0])) + rest[1];
  return splice(splice(text, after + rest[0].length, added), after, rest[1] ? "" : ",");
}

function insert(node: ParsedNode | null, path: string[], value: unknown, source: Source): string | undefined {
  if (!isMap(node)) return undefined;
  const [key, ...deeper] = path;
  const pair = node.items.find((item) => isScalar(item.key) && item.key.source === key);
  if (!pair) return (node.flow ? appendToFlow : appendToBlock)(node, nest(path, value), source);
  if (deeper.length === 0) return source.text;
  if (!isScalar(pair.value) || pair.value.value !== null) return insert(pair.value, deeper, value, source);
  const [start, end] = pair.value.range;
  const entry = nest(deeper, value);
  if (start < end || node.flow) return splice(source.text, start, inline(entry, source), end);
  const indent = indentAt(source.text, pair.key.range[0]) + source.step;
  const lines = stringify(entry, { indent: source.step.length }).trimEnd();
  return splice(source.text, lineEnd(source.text, pair.key.range[1]), indented(lines, indent));
}

/** `text` with `value` at `path`, and nothing else changed. An entry that is there already is kept. */
export function addEntry(text: string, file: string, path: string[], value: unknown): string {
  const isJson = /\.json$/i.test(file);
  const read = (written: string): ReturnType<typeof parseDocument<ParsedNode>> =>
    parseDocument(isJson ? blankJsonComments(written) : written, { merge: true, logLevel: "silent" });
  const before = read(text);
  const step = /^(?:\t| {1,8})(?=[^\s#/*-])/m.exec(text)?.[0] ?? "  ";
  const edited = insert(before.contents, path, value, { text, isJson, step });
  if (edited === text) return text;
  const after = read(edited ?? "");
  const expected = merge(before.toJS(), nest(path, value));
  if (edited && after.errors.length === 0 && isDeepStrictEqual(withoutNulls(after.toJS()), withoutNulls(expected)))
    return edited;
  throw new WaybillError(
    `Cannot add ${describePath(path)} to ${file} and keep the rest as it is.`,
    `Add it yourself, as ${JSON.stringify(value)}, and run this again.`,
  );
}

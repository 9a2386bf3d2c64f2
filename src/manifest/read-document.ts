import type { Document, YAMLError, YAMLMap } from "yaml";
import { type Alias, Composer, type CST, isAlias, isMap, isScalar, isSeq, type ParsedNode, Parser, visit } from "yaml";
import { MAX_ALIASES, MAX_DEPTH, MAX_VALUES } from "./limits.ts";
import { ManifestError, type Problem, positionOf } from "./problems.ts";
import type { SourceNode } from "./source-tree.ts";

type Describe = (offset: number, message: string, fix: string) => Problem;

const TOO_DEEP = [`The manifest is nested more than ${MAX_DEPTH} levels deep.`, "Flatten it."] as const;
const SYNTAX_FIXES: Partial<Record<YAMLError["code"], string>> = {
  TAB_AS_INDENT: "Indent with spaces.",
  BAD_INDENT: "Line up the keys of one mapping, and close each bracket.",
  BLOCK_AS_IMPLICIT_KEY: 'Check the indentation, and put quotes around a value that holds ": ".',
  TAG_RESOLVE_FAILED: 'Put quotes around a value that starts with "!".',
  BAD_DQ_ESCAPE: 'Write a backslash as "\\\\".',
};

/** What pasting leaves behind. The parser's own errors for these name neither the cause nor its place. */
const PASTING_SLIPS: [pattern: RegExp, message: string, fix: string][] = [
  [/^```/gm, "This is a Markdown code fence.", "Remove the line."],
  [/(?<=^ {0,80}|[:-])\u00a0/gm, "This is a no-break space.", "Type an ordinary space."],
];

/** JSON is YAML once its comments are gone. Spaces take their place, so that positions hold. */
export function blankJsonComments(text: string): string {
  return text.replace(/"(?:[^"\\\n]|\\.)*"?|\/\/.*|\/\*[\s\S]*?(?:\*\/|$)|\t/g, (match) =>
    match.startsWith('"') ? match : match.replace(/[^\n]/g, " "),
  );
}

/** The composer recurses, so depth is checked on the parser's tokens first. */
function findTooDeep(token: CST.Token | null | undefined, depth: number): CST.Token | undefined {
  if (token?.type === "document") return findTooDeep(token.value, depth);
  if (!token || !("items" in token)) return undefined;
  if (depth >= MAX_DEPTH) return token;
  for (const { key, value } of token.items) {
    const found = findTooDeep(key, depth + 1) ?? findTooDeep(value, depth + 1);
    if (found) return found;
  }
  return undefined;
}

function compose(text: string, isJson: boolean, describe: Describe): Document.Parsed | undefined {
  const tokens = [...new Parser().parse(isJson ? blankJsonComments(text) : text)];
  const tooDeep = tokens.map((token) => findTooDeep(token, 0)).find(Boolean);
  if (tooDeep) throw new ManifestError([describe(tooDeep.offset, ...TOO_DEEP)], text);

  const composer = new Composer({ schema: isJson ? "json" : "core", merge: false, uniqueKeys: false });
  const documents = [...composer.compose(tokens, true, text.length)];
  const problems = documents
    .flatMap(({ errors, warnings }) => [...errors, ...warnings.filter(({ code }) => code === "TAG_RESOLVE_FAILED")])
    .map(({ pos, message, code }) => {
      if (isJson && code === "TAG_RESOLVE_FAILED")
        return describe(pos[0], "This is not JSON.", "Put it in double quotes.");
      const isTabbed = !isJson && /^ *\t/.test(text.slice(text.lastIndexOf("\n", pos[0]) + 1));
      const fix =
        SYNTAX_FIXES[isTabbed ? "TAB_AS_INDENT" : code] ?? "Check the quotes, commas, brackets and indentation here.";
      return describe(pos[0], `${message}.`, fix);
    });
  const [first, second] = documents.filter(({ contents }) => contents && !(isScalar(contents) && !contents.source));
  if (second) problems.push(describe(second.range[0], "A second document starts here.", "Keep one in the file."));
  if (problems.length === 0) return first;
  const slips = PASTING_SLIPS.flatMap(([pattern, ...words]) =>
    [...text.matchAll(pattern)].map(({ index }) => describe(index, ...words)),
  );
  throw new ManifestError(slips.length > 0 ? slips : problems, text);
}

/** One pass for all aliases: each takes the last anchor of its name that came before it. */
function anchorsByAlias(document: Document.Parsed): Map<Alias, ParsedNode | undefined> {
  const latest = new Map<string, ParsedNode>();
  const anchors = new Map<Alias, ParsedNode | undefined>();
  visit(document, {
    Node(_key, node) {
      if (isAlias(node)) anchors.set(node, latest.get(node.source));
      else if (node.anchor) latest.set(node.anchor, node as ParsedNode);
    },
  });
  return anchors;
}

/** Reads YAML, or JSON if `file` is named so. Throws what stops the reading, and returns the other problems. */
export function readDocument(text: string, file: string): { root: SourceNode; problems: Problem[] } {
  const describe: Describe = (offset, message, fix) => ({ file, ...positionOf(text, offset), message, fix });
  const document = compose(text, /\.jsonc?$/i.test(file), describe);
  const problems: Problem[] = [];
  if (!document?.contents) return { root: { offset: 0, children: new Map() }, problems };
  const anchors = anchorsByAlias(document);
  let aliases = 0;
  let values = 0;

  function stop(offset: number, message: string, fix: string): never {
    throw new ManifestError([...problems, describe(offset, message, fix)], text);
  }

  function readMapping(map: YAMLMap.Parsed, depth: number): Map<string, SourceNode> {
    const own = new Map<string, SourceNode>();
    const merged = new Map<string, SourceNode>();
    for (const { key, value } of map.items) {
      const keyOffset = key?.range[0] ?? map.range[0];
      if (!isScalar(key))
        stop(keyOffset, "A key must be text.", 'Put quotes around a key that starts with "*" or "[".');
      const name = key.source;
      const child = value ? read(value, depth + 1) : { offset: keyOffset };
      const earlier = own.get(name)?.keyOffset;
      if (name === "<<" && key.type === "PLAIN") {
        for (const { children, offset } of Array.isArray(child.children) ? child.children : [child]) {
          if (!(children instanceof Map)) stop(offset, '"<<" merges only mappings.', "Name an anchor: <<: *defaults");
          for (const [inherited, node] of children) if (!merged.has(inherited)) merged.set(inherited, node);
        }
      } else if (earlier === undefined) {
        own.set(name, { ...child, keyOffset });
      } else {
        const { line } = positionOf(text, earlier);
        problems.push(describe(keyOffset, `The key "${name}" is repeated: it is also on line ${line}.`, "Keep one."));
      }
    }
    return new Map([...merged, ...own]);
  }

  function read(node: ParsedNode, depth: number): SourceNode {
    const [offset] = node.range;
    if (depth > MAX_DEPTH) stop(offset, ...TOO_DEEP);
    if (++values > MAX_VALUES) stop(offset, `The manifest has more than ${MAX_VALUES} values.`, "Split the project.");
    if (isAlias(node)) {
      if (++aliases > MAX_ALIASES) stop(offset, `Aliases expand more than ${MAX_ALIASES} times.`, "Use fewer.");
      const anchor = anchors.get(node);
      if (!anchor) stop(offset, "This alias has no anchor.", 'Define it above, or quote a value that starts with "*".');
      if (offset < anchor.range[1]) stop(offset, "This alias is inside its own anchor.", "Move it out.");
      return read(anchor, depth);
    }
    if (isMap(node)) return { offset, children: readMapping(node, depth) };
    if (isSeq(node)) return { offset, children: node.items.map((item) => read(item as ParsedNode, depth + 1)) };
    const { value, source } = node;
    if (value === null) return source === "" ? { offset } : { offset, value };
    return typeof value === "number" || typeof value === "boolean"
      ? { offset, value, spelling: source }
      : { offset, value: source };
  }

  return { root: read(document.contents, 0), problems };
}

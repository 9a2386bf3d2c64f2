import { decodeText } from "./decode.ts";
import { ManifestError, type Problem, positionOf } from "./problems.ts";

const BLANK = /[^\S\n]*(?:#[^\n]*)?(?:\n|$)/y;
const ASSIGNMENT = /[^\S\n]*(?:export[^\S\n]+)?([\w.-]+)[^\S\n]*=/y;
const OPENING_QUOTE = /[^\S\n]*(?=["'`])/y;
const QUOTED = /"((?:[^"\\]|\\[\s\S])*)"|'([^']*)'|`([^`]*)`/y;
const REST_OF_LINE = /([^\n]*)\n?/y;
const ESCAPES: Record<string, string> = { n: "\n", r: "\r", '"': '"', "\\": "\\" };

/**
 * Reads a `.env` file. Node's own parser skips lines that it cannot read, and differs between versions.
 * Errors quote nothing from the file, since it holds secrets.
 */
export function parseDotenv(content: Uint8Array | string, file: string): Map<string, string> {
  const text = decodeText(content, file);
  const variables = new Map<string, string>();
  const problems: Problem[] = [];
  let at = 0;

  function take(pattern: RegExp): RegExpExecArray | null {
    pattern.lastIndex = at;
    const found = pattern.exec(text);
    at += found?.[0].length ?? 0;
    return found;
  }

  function skipLine(message: string, fix: string): undefined {
    problems.push({ file, ...positionOf(text, at), message, fix });
    take(REST_OF_LINE);
  }

  function readValue(): string | undefined {
    if (!take(OPENING_QUOTE)) return take(REST_OF_LINE)?.[1]?.split(/\s#/, 1)[0]?.trim();
    const quoted = take(QUOTED);
    if (!quoted) return skipLine("This quote is never closed.", "Close it.");
    if (!take(BLANK)) return skipLine("Text follows the closing quote.", "Put the whole value inside the quotes.");
    return quoted[1]?.replace(/\\(.)/g, (whole, letter: string) => ESCAPES[letter] ?? whole) ?? quoted[2] ?? quoted[3];
  }

  while (at < text.length) {
    if (take(BLANK)) continue;
    const name = take(ASSIGNMENT)?.[1];
    const value = name
      ? readValue()
      : skipLine("This line sets no variable.", 'Write NAME=value, or start it with "#".');
    if (name && value !== undefined) variables.set(name, value);
  }
  if (problems.length > 0) throw new ManifestError(problems);
  return variables;
}

import { WaybillError } from "../errors.ts";
import type { Path } from "./data.ts";
import { starUrlPasswords } from "./url-passwords.ts";

export interface Problem {
  file: string;
  /** From 1. Both are 0 for settings that came from no file. */
  line: number;
  column: number;
  message: string;
  fix: string;
}

/** A problem that is known by its path, before it has a position. */
export interface Finding {
  path: Path;
  message: string;
  fix: string;
  /** Point at the key, not at its value. */
  atKey?: boolean;
}

export type Report = (path: Path, message: string, fix: string, atKey?: boolean) => void;

export function reportInto(findings: Finding[]): Report {
  return (path, message, fix, atKey) => findings.push({ path, message, fix, atKey });
}

export function reportUnder(prefix: Path, report: Report): Report {
  return (path, ...rest) => report([...prefix, ...path], ...rest);
}

export function positionOf(text: string, offset: number): { line: number; column: number } {
  let line = 1;
  let lineStart = 0;
  for (let end = text.indexOf("\n"); end !== -1 && end < offset; end = text.indexOf("\n", lineStart)) {
    line++;
    lineStart = end + 1;
  }
  return { line, column: offset - lineStart + 1 };
}

const MOST_PRINTED = 100;
const EXCERPT_WIDTH = 120;

/** Keeps the length, so that columns still hold. Control characters could drive the reader's terminal. */
function printable(text: string): string {
  return starUrlPasswords(text).replace(/\p{Cc}/gu, " ");
}

function excerpt(source: string, { line, column }: Problem): string[] {
  const start = column > EXCERPT_WIDTH ? column - EXCERPT_WIDTH / 2 : 0;
  const shown = printable(source).slice(start, start + EXCERPT_WIDTH);
  return [`  ${line} | ${shown}`, `  ${" ".repeat(String(line).length)} | ${" ".repeat(column - 1 - start)}^`];
}

function format(problem: Problem, lines: string[]): string {
  const { file, line, column, message, fix } = problem;
  const source = lines[line - 1];
  const place = line > 0 ? `${file}:${line}:${column}` : file;
  return [`${place}: ${message}`, ...(source ? excerpt(source, problem) : []), `  ${fix}`].join("\n");
}

/** Everything that is wrong with one file, in the file's order. */
export class ManifestError extends WaybillError {
  override name = "ManifestError";
  readonly problems: Problem[];

  /** @param text The file's text, to quote lines from. */
  constructor(found: Problem[], text = "") {
    const safe = found.map((problem) => ({
      ...problem,
      message: printable(problem.message),
      fix: printable(problem.fix),
    }));
    const distinct = new Map(safe.map((problem) => [JSON.stringify(problem), problem]));
    const problems = [...distinct.values()].sort((a, b) => a.line - b.line || a.column - b.column);
    const lines = text.split("\n");
    const parts = problems.slice(0, MOST_PRINTED).map((problem) => format(problem, lines));
    if (problems.length > MOST_PRINTED) parts.push(`There are ${problems.length - MOST_PRINTED} more problems.`);
    super(parts.join("\n\n"));
    this.problems = problems;
  }
}

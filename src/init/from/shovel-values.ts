import { mapStrings } from "../../manifest/data.ts";
import { isExpression } from "../../manifest/expression.ts";
import { literal } from "./conversion.ts";

/** Shovel evaluates any text that has an operator, a variable or a placeholder anywhere in it. */
export function isEvaluated(text: string): boolean {
  return /\s(?:\|\||\?\?|&&|[=!]==?)\s|\$[A-Za-z_]|\[(?:outdir|tmpdir|git)\]/.test(text);
}

function expression(text: string): string {
  if (!isEvaluated(text)) return literal(text);
  const strict = text.replace(/(?<=\s[=!]=)(?=\s)/g, "=").replace(/\s(?:\|\||\?\?)\s+(?:null|undefined)\s*$/, "");
  // Here, an expression is known by how it starts.
  return isExpression(strict) ? strict : `[stack] && (${strict})`;
}

/** A value of Shovel's config, as the manifest must write it. */
export function translate(value: unknown): unknown {
  return mapStrings(value, expression);
}

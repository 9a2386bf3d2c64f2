import type * as z from "zod";
import { check } from "../manifest/check.ts";
import { describePath, mapStrings, type Path, without } from "../manifest/data.ts";
import { ExpressionError, type ExpressionScope, evaluatePartly, isExpression } from "../manifest/expression.ts";
import type { Report } from "../manifest/problems.ts";
import type { Context, Surroundings } from "./context.ts";
import { type Expressions, TMPDIR_PLACEHOLDER } from "./plan.ts";

export interface Evaluation {
  stack: string;
  surroundings: Surroundings;
  keepUnsetVariables: boolean;
  report: Report;
}

export interface Evaluated<Settings> extends Pick<Context, "expressions" | "unresolved"> {
  /** Without the values that were not valid. Undefined if one of those was required. */
  settings?: Settings;
  /** The values before validation. */
  values: unknown;
}

function scopeOf({ stack, surroundings }: Evaluation): ExpressionScope {
  return {
    variable: surroundings.variable,
    placeholder(name) {
      if (name === "stack") return stack;
      if (name === "outdir") return `.waybill/build/${stack}`;
      if (name === "tmpdir") return TMPDIR_PLACEHOLDER;
      const commit = surroundings.commit();
      if (commit) return commit;
      throw new ExpressionError(
        "[git] has no value: the manifest is not in a git repository with a commit.",
        "Commit first, or use a variable: $COMMIT || [git]",
      );
    },
  };
}

/** Evaluates the expressions in the settings at `base`, and validates what they give. */
export function evaluate<Settings>(
  schema: z.ZodType<Settings>,
  written: unknown,
  base: Path,
  evaluation: Evaluation,
): Evaluated<Settings> {
  const { stack, keepUnsetVariables, report } = evaluation;
  const scope = scopeOf(evaluation);
  const expressions: Expressions = {};
  const unresolved = new Set<string>();

  const values = mapStrings(written, (source, path) => {
    const field = path.join(".");
    if (isExpression(source)) expressions[field] = source;
    try {
      const { text, unset } = evaluatePartly(source, scope);
      if (unset !== undefined) unresolved.add(field);
      if (unset !== undefined && !keepUnsetVariables) {
        report(
          [...base, ...path],
          `${describePath([...base, ...path])} needs the variable ${unset}, which is not set.`,
          `Set it in the environment, .env.${stack} or .env, or give a fallback: $${unset} || value`,
        );
      }
      return text;
    } catch (error) {
      if (!(error instanceof ExpressionError)) throw error;
      report([...base, ...path], error.message, error.fix);
      unresolved.add(field);
      return source;
    }
  });

  const { output, findings } = check(schema, values, base);
  for (const { path, message, fix, atKey } of findings) {
    const field = path.join(".");
    const cause = Object.hasOwn(expressions, field) ? `What this expression gives does not fit: ${message}` : message;
    if (!unresolved.has(field)) report([...base, ...path], cause, fix, atKey);
  }
  const invalid = findings.map(({ path }) => path);
  const settings = output ?? check(schema, without(values, invalid)).output;
  return { settings, values, expressions, unresolved };
}

import { type Manifest, manifestSchema } from "../../schema/manifest.ts";
import { check } from "./check.ts";
import { isMapping, mapStrings } from "./data.ts";
import { ExpressionError, parseExpression } from "./expression.ts";
import { MAX_DEPTH } from "./limits.ts";
import type { Finding } from "./problems.ts";

/** Top-level `x-` keys are a place for YAML anchors, and mean nothing themselves. */
export function withoutExtensions(data: unknown): unknown {
  return isMapping(data) ? Object.fromEntries(Object.entries(data).filter(([key]) => !key.startsWith("x-"))) : data;
}

/** The checks that hold whichever stack is chosen: the schema, and the syntax of every expression. */
export function validateManifest(written: unknown): { output?: Manifest; findings: Finding[] } {
  const data = withoutExtensions(written);
  const { output, findings } = check(manifestSchema, data);
  if (findings.some(({ path }) => path.length > MAX_DEPTH)) return { findings };
  mapStrings(data, (text, path) => {
    try {
      parseExpression(text);
    } catch (error) {
      if (!(error instanceof ExpressionError)) throw error;
      findings.push({ path, message: error.message, fix: error.fix });
    }
  });
  return findings.length > 0 ? { findings } : { output, findings };
}

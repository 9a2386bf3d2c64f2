import type * as z from "zod";
import { describePath, isMapping, type Path, valueAt } from "./data.ts";
import { isExpression } from "./expression.ts";
import { MAX_DEPTH } from "./limits.ts";
import type { Finding } from "./problems.ts";
import { suggest } from "./suggest.ts";

type Issue = z.core.$ZodIssue;

const TYPE_NAMES: Record<string, string> = {
  string: "text",
  number: "a number",
  int: "a whole number",
  boolean: "true or false",
  array: "a list",
  object: "a mapping",
  record: "a mapping",
};

/** Zod's finished issues do not say which keys an object takes, so the message carries them. */
const listKnownKeys: z.core.$ZodErrorMap = (issue) =>
  issue.code === "unrecognized_keys" ? ` ${Object.keys((issue.inst as z.ZodObject).shape).join(" ")}` : undefined;

function describeValue(value: unknown): string {
  if (value === undefined || value === null) return "empty";
  if (typeof value === "boolean") return String(value);
  return TYPE_NAMES[Array.isArray(value) ? "array" : typeof value] ?? `a ${typeof value}`;
}

/** What a schema wanted, if `issue` only says that the value is of another type. */
function expectedTypes(issue: Issue, value: unknown): string[] | undefined {
  if (issue.path.length > 0) return undefined;
  if (issue.code === "invalid_type") return [TYPE_NAMES[issue.expected] ?? issue.expected];
  if (issue.code === "invalid_value" && typeof value !== typeof issue.values[0]) return issue.values.map(String);
  if (issue.code !== "invalid_union") return undefined;
  const branches = issue.errors.map(([first]) => first && expectedTypes(first, value));
  return branches.every((types) => types !== undefined) ? branches.flat() : undefined;
}

function explain(issue: Issue, parent: Path, data: unknown, base: Path): Finding[] {
  const path = [...parent, ...issue.path] as Path;
  const value = valueAt(data, path);
  const name = describePath([...base, ...path]);
  const expected = expectedTypes({ ...issue, path: [] }, value);
  if (expected) {
    const container = valueAt(data, path.slice(0, -1));
    const key = path.at(-1);
    if (isMapping(container) && key !== undefined && !Object.hasOwn(container, key)) {
      return [{ path, message: `${name} is missing.`, fix: `Add the key "${key}".` }];
    }
    const isBareExpression = Array.isArray(value) && value.length === 1 && isExpression(`[${value[0]}]`);
    const fix = isBareExpression ? "Put quotes around it." : `Write ${[...new Set(expected)].join(", or ")}.`;
    return [{ path, message: `${name} cannot be ${describeValue(value)}.`, fix }];
  }
  switch (issue.code) {
    case "invalid_union": {
      const meant = issue.errors.find(([first]) => first && !expectedTypes(first, value)) ?? [];
      return meant.flatMap((inner) => explain(inner, path, data, base));
    }
    case "unrecognized_keys":
      return issue.keys.map((key) => ({
        path: [...path, key],
        atKey: true,
        message: `${name} has an unknown key, "${key}".`,
        fix: suggest(key, issue.message.split(" ").filter(Boolean)),
      }));
    case "invalid_key":
      return [
        { path, atKey: true, message: `"${path.at(-1)}" cannot be a key here.`, fix: issue.issues[0]?.message ?? "" },
      ];
    case "invalid_value":
      return [
        { path, message: `${name} is not a known value.`, fix: suggest(String(value), issue.values.map(String)) },
      ];
    default:
      return [{ path, message: `${name} is not valid.`, fix: issue.message }];
  }
}

/** What zod would skip in silence, or overflow on. */
function findUnsafe(data: unknown, path: Path): Finding[] {
  if (typeof data !== "object" || data === null) return [];
  if (path.length > MAX_DEPTH) return [{ path, message: `This is over ${MAX_DEPTH} levels deep.`, fix: "Flatten it." }];
  return Object.entries(data).flatMap(([key, value]) =>
    key in Object.prototype
      ? [
          {
            path: [...path, key],
            atKey: true,
            message: `JavaScript reserves the name "${key}".`,
            fix: "Choose another.",
          },
        ]
      : findUnsafe(value, [...path, Array.isArray(data) ? Number(key) : key]),
  );
}

/** Validates `data`. Findings' paths start at `data`; their messages name it as `base`. They never quote a value. */
export function check<Output>(
  schema: z.ZodType<Output>,
  data: unknown,
  base: Path = [],
): { output?: Output; findings: Finding[] } {
  const unsafe = findUnsafe(data, []);
  if (unsafe.some(({ atKey }) => !atKey)) return { findings: unsafe };
  // Each schema runs a few times at most, so compiling it would cost more than it saves.
  const result = schema.safeParse(data, { error: listKnownKeys, jitless: true });
  const findings = [...unsafe, ...(result.error?.issues.flatMap((issue) => explain(issue, [], data, base)) ?? [])];
  return findings.length > 0 ? { findings } : { output: result.data, findings };
}

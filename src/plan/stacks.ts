import type { Manifest } from "../../schema/manifest.ts";
import { type Condition, listOf, NAME } from "../../schema/values.ts";
import { WaybillError } from "../errors.ts";
import { suggest } from "../manifest/suggest.ts";
import type { Target } from "./plan.ts";

export const DEFAULT_STACK = "local";
export const DEFAULT_TARGET: Target = "node";

export class UnknownStackError extends WaybillError {}

function matchesPattern(name: string, pattern: string): boolean {
  const [head = "", ...parts] = pattern.split("*");
  const tail = parts.pop();
  if (tail === undefined) return name === pattern;
  let at = name.startsWith(head) ? head.length : -1;
  for (const part of parts) {
    const found = at < 0 ? -1 : name.indexOf(part, at);
    at = found < 0 ? -1 : found + part.length;
  }
  return at >= 0 && name.slice(at).endsWith(tail);
}

export function checkStackName(stack: string): void {
  if (!NAME.test(stack)) {
    throw new WaybillError(
      `${JSON.stringify(stack)} cannot be a stack's name.`,
      'Use up to 100 letters, digits, "-", "_" and ".", with a letter or digit first.',
    );
  }
}

/** The key under `stacks` that describes `stack`: its name, or else the most specific pattern. */
export function findStackKey(manifest: Manifest, stack: string): string | undefined {
  checkStackName(stack);
  const keys = Object.keys(manifest.stacks ?? {});
  if (keys.includes(stack)) return stack;
  // No pattern can send the default stack to a cloud.
  if (stack === DEFAULT_STACK) return undefined;
  const fixedLength = (pattern: string): number => pattern.replaceAll("*", "").length;
  const [best, next] = keys.filter((key) => matchesPattern(stack, key)).sort((a, b) => fixedLength(b) - fixedLength(a));
  if (best === undefined) {
    throw new UnknownStackError(
      `The manifest has no stack "${stack}".`,
      `${suggest(stack, [...new Set([DEFAULT_STACK, ...keys])])} A new one goes under "stacks".`,
    );
  }
  if (next !== undefined && fixedLength(next) === fixedLength(best)) {
    throw new WaybillError(
      `The stack "${stack}" matches "${best}" and "${next}" equally well.`,
      'List it by name under "stacks", or make one pattern longer.',
    );
  }
  return best;
}

export function holds(condition: Condition | null | undefined, target: Target, stack: string): boolean {
  const { platform, stack: patterns } = condition ?? {};
  return (
    (!platform || listOf(platform).includes(target)) &&
    (!patterns || listOf(patterns).some((pattern) => matchesPattern(stack, pattern)))
  );
}

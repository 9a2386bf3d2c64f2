// Browsers and caches skip what they do not understand, so a slip in these headers would go unnoticed.
import type { Report } from "../manifest/problems.ts";
import { suggest } from "../manifest/suggest.ts";

type Problem = [message: string, fix: string] | undefined;

const POLICIES = [
  "no-referrer",
  "no-referrer-when-downgrade",
  "origin",
  "origin-when-cross-origin",
  "same-origin",
  "strict-origin",
  "strict-origin-when-cross-origin",
  "unsafe-url",
];
const TAKE_SECONDS = ["max-age", "s-maxage", "stale-while-revalidate", "stale-if-error"];
const TAKE_FIELDS = ["no-cache", "private"];
const TAKE_NOTHING = [
  "public",
  "no-store",
  "no-transform",
  "must-revalidate",
  "proxy-revalidate",
  "must-understand",
  "immutable",
  "durable",
];
const DIRECTIVES = [...TAKE_SECONDS, ...TAKE_FIELDS, ...TAKE_NOTHING];

/** Commas inside quotes do not separate. */
const itemsOf = (value: string): string[] => value.match(/(?:"[^"]*"|[^,])+/g)?.map((item) => item.trim()) ?? [""];

function policyProblem(policy: string): Problem {
  if (POLICIES.includes(policy.toLowerCase())) return undefined;
  return [`"${policy}" is not a referrer policy.`, suggest(policy, POLICIES)];
}

function directiveProblem(directive: string): Problem {
  const [, name = "", argument] = /^([^=]*)(?:=(.*))?$/.exec(directive.toLowerCase()) ?? [];
  if (!DIRECTIVES.includes(name)) {
    return [`"${name}" is not a Cache-Control directive of a response.`, suggest(name, DIRECTIVES)];
  }
  if (TAKE_SECONDS.includes(name)) {
    return /^\d+$/.test(argument ?? "")
      ? undefined
      : [`${name} takes a whole number of seconds.`, `Write ${name}=3600`];
  }
  if (argument === undefined || (TAKE_FIELDS.includes(name) && /^"[^"]+"$/.test(argument))) return undefined;
  return [`${name} cannot take "${argument}".`, `Write ${name} alone.`];
}

/** Paths start at the header. */
export function checkHeaderValue(name: string, value: string, report: Report): void {
  const isPolicy = /^referrer-policy$/i.test(name);
  if (!isPolicy && !/^(?:cdn-)?cache-control$/i.test(name)) return;
  for (const item of itemsOf(value)) {
    const problem = isPolicy ? policyProblem(item) : directiveProblem(item);
    if (problem) report([], ...problem);
  }
}

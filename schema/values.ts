import * as z from "zod";
import { EXPRESSION_START } from "../src/manifest/expression.ts";

/**
 * Wraps each value that may be an expression. A section is built once with `orExpression`, for manifests as they
 * are written, and once with `literally`, for what is left when the expressions have been evaluated.
 */
export type Leaf<Extra> = <Out, In>(schema: z.ZodType<Out, In>) => z.ZodType<Out | Extra, In | Extra>;

// Without `abort`, a union would report this branch for a misspelt choice.
export const expression = z.string().regex(EXPRESSION_START, { abort: true }).meta({
  id: "expression",
  description: "An expression, such as $PORT || 8080.",
});

export const orExpression: Leaf<string> = (schema) => z.union([schema, expression]);
export const literally: Leaf<never> = (schema) => schema;

/** A key that may be left out. `null` leaves it out too, and in a stack it takes back the inherited value. */
export function optional<Schema extends z.ZodType>(
  schema: Schema,
  description: string,
): z.ZodOptional<z.ZodNullable<Schema>> {
  return schema.nullish().describe(description);
}

export const text = z.union([z.string(), z.number(), z.boolean()]).transform(String).meta({ id: "text" });

export const filledText = z
  .union([z.string().regex(/^[^\0]+$/, "Write some text."), z.number()])
  .transform(String)
  .meta({ id: "filledText" });

export function matching(pattern: RegExp, fix: string): z.ZodType<string, string | number> {
  return z
    .union([z.string().regex(pattern, fix), z.number()])
    .transform(String)
    .pipe(z.string().regex(pattern, fix));
}

export const flag = z
  .union([
    z.boolean(),
    z
      .string()
      .regex(/^(?:true|True|TRUE|false|False|FALSE)$/, "Write true or false.")
      .transform((written) => written.toLowerCase() === "true"),
  ])
  .meta({ id: "flag" });

export function wholeNumber(min: number, max?: number): z.ZodType<number, number | string> {
  const fix = `Write a whole number ${max === undefined ? `of at least ${min}` : `from ${min} to ${max}`}.`;
  const bounded = z
    .int(fix)
    .min(min, fix)
    .max(max ?? Number.MAX_SAFE_INTEGER, fix);
  const quoted = z.string().regex(/^\s*\+?\d+(?:\.0+)?\s*$/, fix);
  return z.union([bounded, quoted.transform(Number).pipe(bounded)]);
}

export function oneOrMore<Out, In>(item: z.ZodType<Out, In>): z.ZodType<Out | Out[], In | In[]> {
  return z.union([item, z.array(item).min(1, "List at least one.")]);
}

export function listOf<Item>(value: Item | Item[] | null | undefined): Item[] {
  if (value === null || value === undefined) return [];
  return Array.isArray(value) ? value : [value];
}

const NAME_RULE = 'Use up to 100 letters, digits, "-", "_" and ".", with a letter or digit first, and no "." last.';

/** Legal as a Pulumi project or stack, and as a path segment. */
export const NAME = /^[A-Za-z0-9][\w.-]{0,99}(?<!\.)$/;
export const projectName = matching(NAME, NAME_RULE);
export const stackPattern = z
  .string()
  .regex(/^[A-Za-z0-9*][\w.*-]{0,99}(?<!\.)$/, `${NAME_RULE} "*" matches any text.`);
export const resourceKey = z.string().regex(NAME, NAME_RULE);
export const cacheKey = z
  .string()
  .regex(/^(?:[A-Za-z0-9][\w.-]{0,99}(?:(?<!\.)|\*)|\*)$/, `${NAME_RULE} A cache's key may end in "*".`);
export const variableName = z.string().regex(/^[A-Za-z_]\w*$/, 'Use letters, digits and "_", with no digit first.');

export const target = z.enum(["node", "bun", "cloudflare", "aws", "fastly", "vercel", "netlify"]);
export const vendor = z.enum(["local", "cloudflare", "aws", "fastly", "vercel", "netlify", "neon", "upstash"]);

export const freeOptions = z.record(z.string(), z.json());

export const condition = z
  .strictObject({
    platform: optional(oneOrMore(target), "Holds on any of these targets."),
    stack: optional(oneOrMore(stackPattern), 'Holds in any of these stacks. "*" matches any text.'),
  })
  .meta({ id: "condition" });

export type Condition = z.output<typeof condition>;

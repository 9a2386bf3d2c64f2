import { existsSync } from "node:fs";
import { join } from "node:path";
import * as z from "zod";
import { WaybillError } from "../../errors.ts";
import { describePath, type Mapping, type Path } from "../../manifest/data.ts";
import { isExpression } from "../../manifest/expression.ts";

/** What a converter has to work with. */
export interface Conversion {
  /** The config file, as errors name it. */
  label: string;
  /** The config's folder, absolute. */
  dir: string;
  /** For a config that names no project. */
  name: string;
  /** A path of the config, as the manifest must write it. */
  path(written: string): string;
  /** Tells the user of something that was not carried over, or not as it was. */
  note(text: string): void;
}

/** Gives a manifest. What `validate` would refuse of it is taken out afterwards, and listed. */
export type Converter = (config: unknown, conversion: Conversion) => Mapping;

export const mappingOf = <Item extends z.ZodType>(item: Item): z.ZodDefault<z.ZodRecord<z.ZodString, Item>> =>
  z.record(z.string(), item).default({} as never);

export function readAs<Output>(schema: z.ZodType<Output>, config: unknown, { label }: Conversion): Output {
  const { data, error } = schema.safeParse(config);
  if (!error) return data;
  const problems = error.issues.map(({ path, message }) =>
    [label, ...(path.length ? [describePath(path as Path)] : []), message].join(": "),
  );
  throw new WaybillError(problems.join("\n"), "Mend the file, and run this again.");
}

/** Lists the keys that no converter took. Their values are not shown: they may be secret. */
export function noteRest(rest: Mapping, at: Path, { note }: Conversion): void {
  for (const key of Object.keys(rest).filter((name) => name !== "$schema")) {
    note(`The key "${describePath([...at, key])}" has no counterpart, and was left out.`);
  }
}

export function legalName(text: string): string {
  const words = text
    .normalize("NFKD")
    .replace(/\p{M}/gu, "")
    .match(/[A-Za-z0-9][\w-]*/g);
  return words?.join("-").slice(0, 100) ?? "app";
}

/** Text as the manifest must write it, so that it is not taken for an expression. */
export function literal(text: string): string {
  const doubled = text.split("$").join("$$");
  return isExpression(doubled) ? `[stack] && '${doubled.replaceAll("'", `'"'"'`)}'` : doubled;
}

/** A local file or folder. One that is there has data, and is bound so that nothing ever deletes it. */
export function localStore(written: string, conversion: Conversion): Mapping {
  const option = existsSync(join(written.startsWith("/") ? "" : conversion.dir, written)) ? "existing" : "path";
  return { provider: "local", [option]: literal(conversion.path(written)) };
}

export function mapValues<From, To>(
  record: Record<string, From>,
  change: (value: From, key: string) => To,
): Record<string, To> {
  return Object.fromEntries(Object.entries(record).map(([key, value]) => [key, change(value, key)]));
}

/** Variables are text here, whatever they were. */
export function variables(written: Mapping, at: Path, { note }: Conversion): Record<string, string> {
  return mapValues(written, (value, name) => {
    if (typeof value === "string") return literal(value);
    note(`${describePath([...at, name])} is now text. Read it with JSON.parse.`);
    return literal(JSON.stringify(value));
  });
}

/** Leaves out what says nothing, one level deep. */
export function compact(mapping: Mapping): Mapping {
  const says = (value: unknown): boolean =>
    value !== undefined && (typeof value !== "object" || value === null || Object.keys(value).length > 0);
  return Object.fromEntries(Object.entries(mapping).filter(([, value]) => says(value)));
}

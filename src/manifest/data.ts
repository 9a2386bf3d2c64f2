/** The way to a value in a manifest, such as `["services", "api", "entry", 0]`. */
export type Path = (string | number)[];
export type Mapping = Record<string, unknown>;

export function isMapping(value: unknown): value is Mapping {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

export function valueAt(data: unknown, path: Path): unknown {
  return path.reduce(
    (value, step) =>
      typeof value === "object" && value !== null && Object.hasOwn(value, step) ? (value as Mapping)[step] : undefined,
    data,
  );
}

export function describePath(path: Path): string {
  const text = path.map((step) => (typeof step === "number" ? `[${step}]` : `.${step}`)).join("");
  return text.replace(/^\./, "") || "The manifest";
}

export function startsWith(path: Path, prefix: Path): boolean {
  return prefix.every((step, index) => path[index] === step);
}

/** A copy of `data` with each string changed. */
export function mapStrings(data: unknown, change: (text: string, path: Path) => unknown, path: Path = []): unknown {
  if (typeof data === "string") return change(data, path);
  if (Array.isArray(data)) return data.map((item, index) => mapStrings(item, change, [...path, index]));
  if (!isMapping(data)) return data;
  return Object.fromEntries(
    Object.entries(data).map(([key, value]) => [key, mapStrings(value, change, [...path, key])]),
  );
}

/** A copy of `data` without the values at `paths`. A list goes whole, so that no item changes its index. */
export function without(data: unknown, paths: Path[]): unknown {
  if (paths.length === 0) return data;
  if (!isMapping(data) || paths.some((path) => path.length === 0)) return undefined;
  const kept = Object.entries(data).flatMap(([key, value]) => {
    const inner = paths.filter(([first]) => first === key).map((path) => path.slice(1));
    const rest = without(value, inner);
    return inner.length > 0 && rest === undefined ? [] : [[key, rest]];
  });
  return Object.fromEntries(kept);
}

/** The entries that have a value. */
export function presentEntries<Value>(
  record: Record<string, Value> | null | undefined,
): [string, NonNullable<Value>][] {
  return Object.entries(record ?? {}).flatMap(([key, value]) =>
    value === null || value === undefined ? [] : [[key, value] as [string, NonNullable<Value>]],
  );
}

/** Sorted by code unit, which no locale changes. */
export function sortedRecord<Value>(entries: Iterable<[string, Value]>): Record<string, Value> {
  return Object.fromEntries([...entries].sort(([a], [b]) => (a < b ? -1 : 1)));
}

/** `object` without its undefined properties, which JSON cannot hold. */
export function defined<Shape extends object>(object: Shape): Shape {
  return Object.fromEntries(Object.entries(object).filter(([, value]) => value !== undefined)) as Shape;
}

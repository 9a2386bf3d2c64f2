import type { Manifest } from "../../schema/manifest.ts";
import type { StoreKind } from "../plan/plan.ts";
import { type Binding, servicesByStack } from "./bindings.ts";

export const TYPES_FILE = "waybill-env.d.ts";

const TYPES: Record<Binding["is"], string> = {
  cache: "runtime.Cache",
  directory: "runtime.DirectoryHandle",
  database: "runtime.Database",
  service: "runtime.CalledService",
  text: "string",
};
const BUILT_IN_DIRECTORIES = ["public", "server", "tmp"];

const distinct = (items: string[]): string[] => [...new Set(items)].sort();
const union = (types: string[]): string => distinct(types).join(" | ") || "never";
const property = (name: string): string => (/^[A-Za-z_]\w*$/.test(name) ? name : JSON.stringify(name));
const typeOf = ({ name, is, raw }: Binding): string => (raw ? `runtime.RawClient<${JSON.stringify(name)}>` : TYPES[is]);

function block(opening: string, lines: string[], closing = "};"): string[] {
  return lines.length === 0
    ? [`${opening} {${closing}`]
    : [`${opening} {`, ...lines.map((line) => `  ${line}`), closing];
}

/** What only some of the stacks have is optional. */
function members(byStack: Binding[][]): string[] {
  const all = byStack.flat().filter(({ name }) => !name.endsWith("*"));
  return distinct(all.map(({ name }) => name)).map((name) => {
    const isThis = (binding: Binding): boolean => binding.name === name;
    const mark = byStack.every((bindings) => bindings.some(isThis)) ? "" : "?";
    return `${property(name)}${mark}: ${union(all.filter(isThis).map(typeOf))};`;
  });
}

function nameType(key: string): string {
  return key.endsWith("*") ? `\`${key.slice(0, -1)}\${string}\`` : JSON.stringify(key);
}

/** The text of waybill-env.d.ts. */
export function declarationsOf(manifest: Manifest): string {
  const stacks = servicesByStack(manifest).filter((services) => services.length > 0);
  const services = stacks.flat();
  const ownEnv = (key: string): string[] =>
    block(`${property(key)}:`, members(services.filter((other) => other.key === key).map(({ bindings }) => bindings)));
  const names = (kind: StoreKind, builtIn: string[] = []): string => {
    const stores = services.flatMap(({ bindings }) => bindings).filter(({ is }) => is === kind);
    return union([...stores.map(({ name }) => name), ...builtIn].map(nameType));
  };
  const body = [
    ...block("env:", members(stacks.map((stack) => stack.flatMap(({ bindings }) => bindings)))),
    ...block("services:", distinct(services.map(({ key }) => key)).flatMap(ownEnv)),
    `caches: ${names("cache")};`,
    `directories: ${names("directory", BUILT_IN_DIRECTORIES)};`,
    `databases: ${names("database")};`,
  ];
  return [
    "// Written by `waybill types`. It covers every stack: a binding that only some have is optional.",
    'import "waybill/globals";',
    ...(body.some((line) => line.includes(" runtime.")) ? ['import type * as runtime from "waybill/runtime";'] : []),
    "",
    ...block("declare global", block("interface WaybillBindings", body, "}"), "}"),
    "",
  ].join("\n");
}

import type { ModuleRef } from "../../providers/vendor.ts";

/** Specifiers that only generated code uses: one of Waybill's own modules, and another generated one. */
export const OWN_PREFIX = "waybill:own/";
export const GENERATED_PREFIX = "waybill:generated/";
/** Before a user's file, has it evaluated even if its package says `"sideEffects": false`. */
export const EFFECTS_PREFIX = "waybill:effects/";

/** The only way that text from a manifest enters generated code. */
export function literal(value: unknown): string {
  const json = JSON.stringify(value);
  // In an object literal this key would set the prototype.
  return json.includes('"__proto__"') ? `JSON.parse(${JSON.stringify(json)})` : json;
}

/** Collects the imports and statements of one generated module. */
export class ModuleWriter {
  readonly #imports: string[] = [];
  readonly #statements: string[] = [];

  /** Evaluates a module for its effects. */
  load(specifier: string): void {
    this.#imports.push(`import ${literal(specifier)};`);
  }

  /** Imports an export, or `*`, and gives its local name. */
  import(specifier: string, name: string): string {
    const local = `${name.replace(/\W/g, "").replace(/^\d+/, "") || "module"}_${this.#imports.length}`;
    const clause = name === "*" ? `* as ${local}` : `{ ${literal(name)} as ${local} }`;
    this.#imports.push(`import ${clause} from ${literal(specifier)};`);
    return local;
  }

  own(ref: ModuleRef): string {
    return this.import(OWN_PREFIX + ref.module, ref.export);
  }

  /** An export of a module in src/runtime. */
  runtime(module: string, name: string): string {
    return this.own({ module: `src/runtime/${module}`, export: name });
  }

  add(statement: string): void {
    this.#statements.push(statement);
  }

  toString(): string {
    return [...this.#imports, ...this.#statements].join("\n");
  }
}

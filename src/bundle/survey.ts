import type { Plugin } from "esbuild";
import type { BuildProfile } from "../../providers/vendor.ts";
import { WaybillError } from "../errors.ts";
import type { BuildRequest } from "./artifact.ts";
import { compile, type RunEsbuild } from "./compile.ts";
import { configModule } from "./config-module.ts";
import { partsUsed } from "./global-parts.ts";
import { GLOBAL_NAMES } from "./globals.ts";
import { GENERATED_PREFIX, ModuleWriter } from "./module-writer.ts";
import { generatedModules } from "./plugins.ts";
import { serverOptions } from "./server-options.ts";
import { fileSpecifier, moduleSpecifier } from "./user-modules.ts";

/** Listed among the globals when the code may read a database's own client. */
export const READS_NATIVE = ".native";

const MARK = "__waybill_global_";
const HANDLER_EXPORTS = ["onFetch", "onStart", "onSchedule", "default"];

/** esbuild replaces a name only where it is the global one, never a local variable, a property or a string. */
const MARKERS = Object.fromEntries([
  ...GLOBAL_NAMES.map((name) => [name, MARK + name]),
  ["globalThis", `${MARK}globalThis`],
]);

const SCOPE = `${MARK}(?:self|globalThis)`;

function mentions(code: string, name: string): boolean {
  // Nearly every app calls `fetch`. Only one that gives it a path should pay for following requests across `await`.
  if (name === "fetch") return new RegExp(`(?:${MARK}|${SCOPE}\\.)fetch\\(["'\`]\\.{0,2}/(?!/)`).test(code);
  const bare = `${MARK}${name}\\b`;
  const member = `${SCOPE}(?:\\??\\.|\\[")${name}\\b`;
  const destructured = `[{,]${name}\\b[^{};]{0,500}\\}=${SCOPE}`;
  return new RegExp(`${bare}|${member}|${destructured}`).test(code);
}

/** The user's modules that the manifest names outside `entry`. */
function sideModules({ paths, service, stores }: BuildRequest): string {
  const code = new ModuleWriter();
  const named = [
    ...service.imports.map(({ from, export: name }) => ({ module: from, export: name })),
    ...stores.flatMap(({ custom }) => custom ?? []),
  ];
  const values = named.map(({ module, export: name }) => code.import(moduleSpecifier(paths.appDir, module), name));
  code.add(`export const values = [${values.join(", ")}];`);
  return code.toString();
}

export interface Survey {
  /** The globals that the code uses or the manifest forces. */
  globals: Set<string>;
  /** For each entry, whether it exports a handler. */
  exportsHandler: boolean[];
  /** False only if the pattern occurs nowhere in the code, not even in a string, and no code is out of sight. */
  mayUse(pattern: RegExp): boolean;
}

/**
 * Compiles the user's code alone, to learn which globals are left in it after tree shaking. esbuild's `inject` would
 * do this in one pass, but it makes each global a constant, and an app may assign `globalThis.caches`.
 */
export async function surveyCode(
  request: BuildRequest,
  profile: BuildProfile,
  plugins: Plugin[],
  run?: RunEsbuild,
): Promise<Survey> {
  const { paths, service } = request;
  const entries = service.entry.map((entry) => fileSpecifier(paths.appDir, entry));
  const generated = generatedModules({ side: sideModules(request), config: configModule(request) }, paths.appDir);
  const { outputFiles, metafile } = await compile(
    service,
    {
      ...serverOptions(request, profile, [generated, ...plugins]),
      entryPoints: [...entries, `${GENERATED_PREFIX}side`].map((entry, index) => ({ in: entry, out: String(index) })),
      outdir: "survey",
      define: { ...MARKERS, ...service.build.define },
      minifyWhitespace: true,
      legalComments: "none",
    },
    run,
  );
  const code = outputFiles.map(({ text }) => text).join("\n");
  const globals = new Set([...GLOBAL_NAMES.filter((name) => mentions(code, name)), ...service.build.globals]);
  if (/\.native\b|\["native"\]|[{,]native[,:}]/.test(code)) globals.add(READS_NATIVE);

  const exportsHandler = entries.map((_, index) =>
    Object.entries(metafile.outputs).some(
      ([path, { exports }]) => path.endsWith(`/${index}.js`) && HANDLER_EXPORTS.some((name) => exports.includes(name)),
    ),
  );
  if (!globals.has("addEventListener") && !exportsHandler.includes(true)) {
    throw new WaybillError(
      `Service "${service.key}" has no handler in ${service.entry.join(", ")}.`,
      `Export onFetch, export a default object with a fetch method, or call addEventListener("fetch", ...).`,
    );
  }

  for (const [name, part] of partsUsed(request, code, `(?:${MARK}|${SCOPE}\\.)`))
    if (globals.delete(name)) globals.add(part);
  return { globals, exportsHandler, mayUse: (pattern) => service.build.external.length > 0 || pattern.test(code) };
}

import { readFile } from "node:fs/promises";
import type { Plugin, ResolveResult } from "esbuild";
import type { BuildProfile } from "../../providers/vendor.ts";
import { compiledModule, packageRoot } from "../package-files.ts";
import { EFFECTS_PREFIX, GENERATED_PREFIX, literal, OWN_PREFIX } from "./module-writer.ts";

export const GENERATED_NAMESPACE = "generated";

export function generatedModules(sources: Record<string, string>, appDir: string): Plugin {
  return {
    name: "generated",
    setup(build) {
      build.onResolve({ filter: new RegExp(`^${GENERATED_PREFIX}`) }, ({ path }) => ({
        path: path.slice(GENERATED_PREFIX.length),
        namespace: GENERATED_NAMESPACE,
      }));
      build.onResolve({ filter: /^waybill:config$/ }, () => ({ path: "config", namespace: GENERATED_NAMESPACE }));
      build.onResolve({ filter: new RegExp(`^${EFFECTS_PREFIX}`) }, async ({ path, kind }) => ({
        ...(await build.resolve(path.slice(EFFECTS_PREFIX.length), { kind, resolveDir: appDir })),
        sideEffects: true,
      }));
      build.onLoad({ filter: /.*/, namespace: GENERATED_NAMESPACE }, ({ path }) => ({
        contents: sources[path],
        resolveDir: appDir,
      }));
    },
  };
}

// Each `resolve` lists every folder up to the root again, and Waybill's own files do not move.
const ownFiles = new Map<string, ResolveResult>();

/** `waybill/*` is always this copy of the package: with a second one, a bundle would hold two sets of stores. */
export const ownModules: Plugin = {
  name: "waybill",
  setup(build) {
    build.onResolve({ filter: new RegExp(`^${OWN_PREFIX}`) }, async ({ path, kind }) => {
      const file = compiledModule(path.slice(OWN_PREFIX.length));
      const result = ownFiles.get(file) ?? (await build.resolve(file, { kind, resolveDir: packageRoot }));
      if (result.errors.length === 0 && !result.external) ownFiles.set(file, result);
      return result;
    });
    build.onResolve({ filter: /^waybill(\/|$)/ }, ({ path, kind, pluginData }) => {
      if (pluginData === ownModules) return undefined;
      // Within a package, its own name resolves through its exports.
      return build.resolve(path, { kind, resolveDir: packageRoot, pluginData: ownModules });
    });
  },
};

/** The default export of a `.wasm` file is a `WebAssembly.Module`, as on Workers. */
export function wasmModules(support: BuildProfile["wasm"]): Plugin {
  return {
    name: "wasm",
    setup(build) {
      // Left as an import, which the check of the bundle's imports then refuses with its chain.
      if (!support) build.onResolve({ filter: /\.wasm$/ }, () => ({ external: true }));
      build.onLoad({ filter: /\.wasm$/ }, async ({ path }) => {
        const bytes = await readFile(path);
        if (support === "file") return { contents: bytes, loader: "copy" };
        const decoded = `Uint8Array.from(atob(${literal(bytes.toString("base64"))}), (c) => c.charCodeAt(0))`;
        return { contents: `export default new WebAssembly.Module(${decoded});`, loader: "js" };
      });
    },
  };
}

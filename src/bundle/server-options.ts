import type { BuildOptions, Plugin } from "esbuild";
import type { BuildProfile } from "../../providers/vendor.ts";
import type { BuildRequest } from "./artifact.ts";
import { builtinAliases } from "./platform-modules.ts";
import { ownModules, wasmModules } from "./plugins.ts";

/** The esbuild options that the survey and the bundle share, so that both see the same code. */
export function serverOptions(
  { paths, service }: BuildRequest,
  profile: BuildProfile,
  plugins: Plugin[],
): BuildOptions {
  return {
    absWorkingDir: paths.appDir,
    format: "esm",
    platform: profile.platform,
    target: profile.syntax,
    conditions: profile.conditions,
    mainFields: profile.platform === "node" ? ["main", "module"] : ["browser", "module", "main"],
    external: [...profile.builtins, ...service.build.external],
    alias: { ...builtinAliases(profile), ...service.build.alias },
    define: service.build.define,
    jsx: "automatic",
    assetNames: "[name]-[hash]",
    plugins: [...plugins, ownModules, wasmModules(profile.wasm)],
  };
}

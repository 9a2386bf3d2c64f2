import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { build, type Plugin } from "esbuild";
import { compiledModule } from "../../../src/package-files.ts";

/** What the script gets from its launcher, as the argument `platform`. */
const fromPlatform: Plugin = {
  name: "platform",
  setup(bundler) {
    bundler.onResolve({ filter: /^node:|\.wasm\?module$/ }, ({ path, resolveDir }) => ({
      path: path.startsWith("node:") ? path : join(resolveDir, path.replace(/\?module$/, "")),
      namespace: "platform",
    }));
    bundler.onLoad({ filter: /.*/, namespace: "platform" }, ({ path }) => ({
      contents: `${path.startsWith("node:") ? "module.exports =" : "export default"} platform.load(${JSON.stringify(path)});`,
    }));
  },
};

/** `edge-runtime` evaluates scripts, not modules. Writes the function as one, `async (platform) => ...`, and gives its path. */
export async function edgeScript(folder: string, entrypoint: string): Promise<string> {
  const sources: Record<string, string> = {
    // A module of its own, so that it runs before the function takes hold of `fetch`.
    network: `import { routedFetch } from ${JSON.stringify(compiledModule("src/rehearsal/routes"))};
      globalThis.fetch = routedFetch(() => platform.routes, globalThis.fetch);`,
    main: `import "./network.js"; import handler from ${JSON.stringify(`./${entrypoint}`)}; platform.serve(handler);`,
  };
  for (const [name, source] of Object.entries(sources)) writeFileSync(join(folder, `${name}.js`), source);
  const { outputFiles } = await build({
    absWorkingDir: folder,
    entryPoints: ["main.js"],
    bundle: true,
    write: false,
    format: "esm",
    platform: "neutral",
    ignoreAnnotations: true,
    supported: { "import-meta": false },
    logLevel: "silent",
    plugins: [fromPlatform],
  });
  const script = join(folder, "script.js");
  writeFileSync(script, `async (platform) => {"use strict";\n${outputFiles[0]?.text}\n}`);
  return script;
}

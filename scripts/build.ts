// Compiles the source into dist/, file for file, and bundles the command line.
// Unchanged files are left alone, so running processes are safe.
import { existsSync, globSync, mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { build, type Plugin } from "esbuild";
import { bundleCli, CLI_BUNDLE } from "./bundle-cli.ts";

const keepImports: Plugin = {
  name: "keep-imports",
  setup(compiler) {
    compiler.onResolve({ filter: /.*/ }, ({ kind, path }) =>
      kind === "entry-point" ? undefined : { path: path.replace(/^(\..*)\.ts$/, "$1.js"), external: true },
    );
  },
};

function writeIfChanged(path: string, text: string): void {
  if (existsSync(path) && readFileSync(path, "utf8") === text) return;
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(`${path}.${process.pid}`, text);
  renameSync(`${path}.${process.pid}`, path);
}

const { outputFiles } = await build({
  entryPoints: globSync("{src,schema,stacks,providers}/**/*.ts", { exclude: ["**/*.d.ts"] }),
  outbase: ".",
  outdir: "dist",
  bundle: true,
  treeShaking: false,
  plugins: [keepImports],
  format: "esm",
  platform: "neutral",
  target: "es2023",
  write: false,
});

for (const { path, text } of outputFiles) writeIfChanged(path, text);

for (const compiled of globSync("**/*.{js,d.ts}", { cwd: "dist" })) {
  if (!existsSync(compiled.replace(/\.(js|d\.ts)$/, ".ts"))) rmSync(resolve("dist", compiled), { force: true });
}

const launcher = await build({
  entryPoints: ["src/cli/launch.ts"],
  bundle: true,
  platform: "node",
  target: "node20.19",
  write: false,
});
for (const { text } of launcher.outputFiles) writeIfChanged("dist/bundled/launch.cjs", text);

try {
  for (const [path, text] of Object.entries(await bundleCli())) writeIfChanged(path, text);
} catch (error) {
  // One broken import fails the whole bundle. While someone is at work, the tests of other parts should still run.
  if (process.env.CI || process.env.npm_lifecycle_event === "prepare") throw error;
  console.error("The command line could not be bundled, so it runs from its separate modules, slowly.");
  writeIfChanged(CLI_BUNDLE, 'module.exports = require("../src/cli/main.js");\n');
}

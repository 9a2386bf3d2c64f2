// Compiles the source into dist/, file for file. Unchanged files are left alone, so running processes are safe.
import { existsSync, globSync, mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { build, type Plugin } from "esbuild";

const keepImports: Plugin = {
  name: "keep-imports",
  setup(compiler) {
    compiler.onResolve({ filter: /.*/ }, ({ kind, path }) =>
      kind === "entry-point" ? undefined : { path: path.replace(/^(\..*)\.ts$/, "$1.js"), external: true },
    );
  },
};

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

for (const { path, text } of outputFiles) {
  if (existsSync(path) && readFileSync(path, "utf8") === text) continue;
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(`${path}.${process.pid}`, text);
  renameSync(`${path}.${process.pid}`, path);
}

for (const compiled of globSync("**/*.{js,d.ts}", { cwd: "dist" })) {
  if (!existsSync(compiled.replace(/\.(js|d\.ts)$/, ".ts"))) rmSync(resolve("dist", compiled), { force: true });
}

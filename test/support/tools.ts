import { execFile } from "node:child_process";
import { mkdirSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { promisify } from "node:util";
import { installOnce, toolFolder } from "../../src/tool-cache.ts";

/** Installs a package that is too heavy to be a dev dependency, once per user. Gives its folder. */
export async function installTool(name: string, version: string) {
  const folder = toolFolder(`npm/${name.replace("/", "+")}@${version}`);
  await installOnce({
    folder,
    proof: join("node_modules", name, "package.json"),
    async install(staging) {
      process.stderr.write(`Installing ${name}@${version}, once for this user...\n`);
      writeFileSync(join(staging, "package.json"), JSON.stringify({ private: true, allowScripts: { [name]: true } }));
      await promisify(execFile)(
        "npm",
        ["install", "--prefix", staging, "--no-audit", "--no-fund", `${name}@${version}`],
        { cwd: staging },
      );
    },
  });
  return join(folder, "node_modules", name);
}

/** As if the app at `root` had installed the tool itself. */
export async function linkTool(root: string, name: string, version: string) {
  const link = join(root, "node_modules", name);
  mkdirSync(dirname(link), { recursive: true });
  symlinkSync(await installTool(name, version), link);
}

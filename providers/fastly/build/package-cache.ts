import { readdir, readFile, rm, stat, utimes, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { installOnce } from "../../../src/tool-cache.ts";
import { toolFolder } from "../../../src/tool-folder.ts";
import { PACKAGE_FILE } from "../files.ts";

export interface CompiledPackage {
  archive: Uint8Array;
  warnings: string[];
}

const WARNINGS_FILE = "warnings.json";
/** About 5 MB each, and `dev` makes one for every edit. */
const KEPT_PACKAGES = 40;

async function dropLeastUsed(cache: string): Promise<void> {
  const folders = (await readdir(cache)).filter((name) => /^[0-9a-f]+$/.test(name)).map((name) => join(cache, name));
  const used = await Promise.all(
    folders.map(async (folder) => ({ folder, at: (await stat(folder).catch(() => undefined))?.mtimeMs ?? 0 })),
  );
  const oldest = used.sort((a, b) => b.at - a.at).slice(KEPT_PACKAGES);
  await Promise.all(oldest.map(({ folder }) => rm(folder, { recursive: true, force: true })));
}

/** No two snapshots of one script are equal, so the first is kept, for every checkout of this user. */
export async function compileOnce(
  inputsHash: string,
  compile: () => Promise<CompiledPackage>,
): Promise<CompiledPackage> {
  const cache = toolFolder("fastly-packages");
  const folder = join(cache, inputsHash);
  await installOnce({
    folder,
    proof: PACKAGE_FILE,
    async install(staging) {
      const { archive, warnings } = await compile();
      await writeFile(join(staging, PACKAGE_FILE), archive, { mode: 0o600 });
      await writeFile(join(staging, WARNINGS_FILE), JSON.stringify(warnings));
      await dropLeastUsed(cache);
    },
  });
  await utimes(folder, new Date(), new Date());
  return {
    archive: await readFile(join(folder, PACKAGE_FILE)),
    warnings: JSON.parse(await readFile(join(folder, WARNINGS_FILE), "utf8")),
  };
}

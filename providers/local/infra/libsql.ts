// SQLite for a Node without its own. It weighs 19 MB, so it is fetched by those who need it.
import { existsSync, statSync } from "node:fs";
import { join } from "node:path";
import type { PluginContext } from "../../../src/engine/plugin/managed-resource.ts";
import { messageOf, WaybillError } from "../../../src/errors.ts";
import { npmInstall } from "../../../src/npm-install.ts";
import { findOptionalPackage } from "../../../src/optional-package.ts";
import { installOnce } from "../../../src/tool-cache.ts";
import { toolFolder } from "../../../src/tool-folder.ts";
import { builtinSqlite } from "../runtime/sqlite.ts";
import type { Release } from "../runtime/supervisor/protocol.ts";

const VERSION = "0.5.29";
const PACKAGE_FOLDER = join("node_modules", "libsql");

const cacheFolder = (): string => toolFolder(`libsql-${VERSION}-${process.platform}-${process.arch}`);

/** The project's own copy, or else the tool cache's, which may not be installed yet. */
export function libsqlFolder(root: string): string {
  return findOptionalPackage("libsql", root) ?? join(cacheFolder(), PACKAGE_FOLDER);
}

/** Lets this process open SQLite, if it can without installing anything. */
export function findSqlite(root: string): boolean {
  if (builtinSqlite()) return true;
  const folder = libsqlFolder(root);
  if (!existsSync(folder)) return false;
  process.env.WAYBILL_LIBSQL ||= folder;
  return true;
}

export async function ensureSqlite({ root, status }: PluginContext): Promise<void> {
  if (findSqlite(root)) return;
  await installOnce({
    folder: cacheFolder(),
    proof: PACKAGE_FOLDER,
    onWait: () => status("Waiting for another run to install SQLite"),
    async install(staging) {
      status(`Installing SQLite for Node ${process.versions.node} (19 MB, once for all projects)`);
      await npmInstall(`libsql@${VERSION}`, staging, root).catch((error: unknown) => {
        throw new WaybillError(
          `Could not install SQLite: ${messageOf(error).trim()}`,
          "Use Node 22.13 or later, which has it, or add it to the project: npm install --save-dev libsql",
        );
      });
    },
  });
  findSqlite(root);
}

/** Of the stores that a service is bound to, only those in SQLite are files. */
export async function ensureSqliteFor({ settings }: Release, context: PluginContext): Promise<void> {
  const isFile = (path: unknown): boolean =>
    typeof path === "string" && statSync(path, { throwIfNoEntry: false })?.isFile() === true;
  if (Object.values(settings.bindings).some(({ path }) => isFile(path))) await ensureSqlite(context);
}

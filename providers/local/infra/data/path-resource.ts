import { existsSync, lstatSync, realpathSync, statSync } from "node:fs";
import { join } from "node:path";
import type { ManagedResource, PluginContext } from "../../../../src/engine/plugin/managed-resource.ts";
import { WaybillError } from "../../../../src/errors.ts";
import { contains, DATA_FOLDER, fileIdentity, fromStatePath } from "./data-path.ts";

export interface PathInputs {
  path: string;
}

export interface PathOutputs {
  /** False for what was there, with contents, before the store. That is never removed. */
  created: boolean;
  createdAt: string;
  /** The copy of the project that made it, where it lies outside the project and all copies share it. */
  createdBy: string;
}

export interface PathKind {
  noun: "folder" | "file";
  isEmpty(path: string): boolean;
  make(path: string): Promise<void>;
  remove(path: string): Promise<void>;
}

export function requireKind(path: string, noun: PathKind["noun"]): void {
  if (!existsSync(path) || statSync(path).isDirectory() === (noun === "folder")) return;
  throw new WaybillError(`${path} is not a ${noun}, but a store needs one there.`, "Give the store another path.");
}

/** Nothing else is kept at `.waybill/data/<stack>/<name>`. */
function isDefaultPlace(path: string): boolean {
  return path.startsWith(`${DATA_FOLDER}/`) && path.slice(DATA_FOLDER.length + 1).includes("/");
}

function reasonToKeep(state: PathInputs & PathOutputs, path: string, root: string): string | undefined {
  if (!state.created) return "it was there before the store";
  const [real, realRoot] = [realpathSync(path), realpathSync(root)];
  if (contains(real, realRoot)) return "it contains the project";
  if (state.createdBy && state.createdBy !== fileIdentity(root)) return "another copy of the project may have made it";
  return undefined;
}

/** A store that is one file or folder. */
export function pathResource(kind: PathKind): ManagedResource<PathInputs, PathOutputs> {
  async function create(inputs: PathInputs, { root }: PluginContext): Promise<PathOutputs> {
    const path = fromStatePath(inputs.path, root);
    requireKind(path, kind.noun);
    const missing = !existsSync(path);
    // An interrupted create leaves it empty.
    const created = missing || isDefaultPlace(inputs.path) || (!lstatSync(path).isSymbolicLink() && kind.isEmpty(path));
    if (missing) await kind.make(path);
    const inside = contains(realpathSync(root), realpathSync(join(path, "..")));
    return { created, createdAt: new Date().toISOString(), createdBy: inside ? "" : fileIdentity(root) };
  }
  const exists = ({ path }: PathInputs, root: string): boolean => existsSync(fromStatePath(path, root));
  return {
    async check({ path }, { root }) {
      if (path !== undefined) requireKind(fromStatePath(path, root), kind.noun);
    },
    create,
    async update({ created, createdAt, createdBy }, inputs, context) {
      return exists(inputs, context.root) ? { created, createdAt, createdBy } : create(inputs, context);
    },
    async delete(state, { root, status }) {
      if (!exists(state, root)) return;
      const path = fromStatePath(state.path, root);
      const reason = reasonToKeep(state, path, root);
      if (reason) status(`Kept ${state.path}: ${reason}`);
      else await kind.remove(path);
    },
    isStale: async (state, { root }) => !exists(state, root),
    read: async (state, { root }) => (exists(state, root) ? state : undefined),
  };
}

import { readFile } from "node:fs/promises";
import { join } from "node:path";
import type { ManagedResource, PluginContext } from "../../../../src/engine/plugin/managed-resource.ts";
import { packageHash } from "../../archive.ts";

export interface PackageInputs {
  /** Relative to the project's root. */
  file: string;
  /** Of everything that the package was compiled from. */
  inputsHash: string;
}

export interface PackageOutputs {
  hash: string;
}

async function hashOf({ file }: PackageInputs, { root }: PluginContext): Promise<PackageOutputs> {
  return { hash: packageHash(await readFile(join(root, file))) };
}

/**
 * Remembers the hash of the package that was uploaded. Another machine compiles the same inputs to other bytes, and
 * with their hash every deploy from there would make a new version.
 */
export const Package: ManagedResource<PackageInputs, PackageOutputs> = {
  create: hashOf,
  update: (_state, inputs, context) => hashOf(inputs, context),
  delete: async () => {},
};

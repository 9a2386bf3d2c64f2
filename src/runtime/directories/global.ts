import { unusedError } from "../store-access.ts";
import type { DirectoryHandle } from "./handles.ts";
import { roots } from "./registry.ts";

export const directories = {
  async open(name: string): Promise<DirectoryHandle> {
    const root = roots.get(name);
    if (!root) throw unusedError("directory", name);
    return root;
  },
  has: async (name: string): Promise<boolean> => roots.has(name),
  keys: async (): Promise<string[]> => [...roots.keys()],
};

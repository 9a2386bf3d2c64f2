import type { Cache } from "./cache.ts";
import { opened } from "./registry.ts";

/** Stands for `caches` in a bundle that only opens declared caches, each by its literal name. */
export const declaredCaches = { open: async (name: string): Promise<Cache | undefined> => opened.get(name) };

/*
 * Version 1 of what the cache stores.
 *
 *   url:<URL>                  the URL's one entry or, if it has variants, their index
 *   variant:<index id>:<hash>  an entry, by its key's parts and the request's values for its Vary
 *   tag:<tag>                  the tag's current id
 *
 * No store is asked for a listing. An entry is reachable only through its index's id and its tags' ids, so dropping
 * one small record purges all that hang on it, and a record that a store evicts can only cause a miss.
 */
import type { Entry } from "./entry.ts";

export interface Index {
  id: string;
  /** The Vary lists in use, newest first. */
  varies: string[];
  /** Epoch milliseconds by which all its variants will have expired. */
  until: number;
}

export interface Slot {
  entry?: Entry;
  /** The id that each of the entry's tags had when it was stored. */
  tagIds?: string[];
  index?: Index;
  tag?: { id: string; purgedAt: number };
}

export interface Backend {
  get(key: string): Promise<Slot | undefined>;
  set(key: string, slot: Slot, seconds: number): Promise<void>;
  delete(key: string): Promise<unknown>;
  /** `get` with no promise, where the store is in this process. Undefined proves nothing. */
  peek?(key: string): Slot | undefined;
}

import type { Backend, Slot } from "./backend.ts";
import { within } from "./deadline.ts";
import type { Entry } from "./entry.ts";
import type { HeaderReader } from "./fields.ts";
import { hash } from "./hash.ts";
import type { Key } from "./key.ts";
import { variantOf } from "./vary.ts";

export interface Lookup {
  entry?: Entry;
  /** The entry's key in the backend. */
  place?: string;
  /** The URL's newest Vary list, if it has variants. */
  vary?: string;
}

export const LONGEST_STAY = 31_536_000;
const MOST_VARY_LISTS = 4;
/** A store that takes longer counts as down. */
const STORE_TIMEOUT = 3000;

const newId = (): string => crypto.getRandomValues(new Uint32Array(4)).join("-");

function inTime<Value>(work: Promise<Value>): Promise<Value> {
  return within(STORE_TIMEOUT, work, () => {
    throw new Error(`The cache's store did not answer within ${STORE_TIMEOUT} ms.`);
  });
}

async function variantKey(id: string, { parts }: Key, vary: string, header: HeaderReader): Promise<string> {
  return `variant:${id}:${await hash(`${parts}\n${variantOf(vary, header)}`)}`;
}

/** Entries by key, variant and tag. backend.ts describes the layout. */
export class EntryStore {
  readonly #backend: Backend;
  readonly #now: () => number;
  /** The ids of records that are being created. Overlapping saves must agree on one, or would orphan each other. */
  readonly #newIds = new Map<string, { id: string; users: number }>();

  constructor(backend: Backend, now: () => number) {
    this.#backend = backend;
    this.#now = now;
  }

  /** The URL's entry, if it takes no promise to find and check. */
  peek(url: string): Entry | undefined {
    try {
      const entry = this.#backend.peek?.(`url:${url}`)?.entry;
      return entry?.tags.length === 0 ? entry : undefined;
    } catch {
      // `find` meets the same failure, and it is reported there.
      return undefined;
    }
  }

  find(key: Key, header: HeaderReader): Promise<Lookup> {
    return inTime(this.#find(key, header));
  }

  /** Gives the entry's place, or nothing if one of its tags was purged while it was on its way. */
  async save(key: Key, header: HeaderReader, entry: Entry, seconds: number): Promise<string | undefined> {
    const names = [`url:${key.url}`, ...entry.tags.map((tag) => `tag:${tag}`)];
    const claims = names.map((name) => {
      const claim = this.#newIds.get(name) ?? { id: newId(), users: 0 };
      claim.users++;
      this.#newIds.set(name, claim);
      return claim;
    });
    try {
      return await this.#save(
        key,
        header,
        entry,
        seconds,
        claims.map(({ id }) => id),
      );
    } finally {
      for (const [index, claim] of claims.entries())
        if (--claim.users === 0) this.#newIds.delete(names[index] as string);
    }
  }

  async remove(place: string): Promise<void> {
    await inTime(this.#backend.delete(place));
  }

  purgeUrl(url: string): Promise<void> {
    this.#newIds.delete(`url:${url}`);
    return this.remove(`url:${url}`);
  }

  purgeTag(tag: string): Promise<void> {
    this.#newIds.delete(`tag:${tag}`);
    return inTime(this.#backend.set(`tag:${tag}`, { tag: { id: newId(), purgedAt: this.#now() } }, LONGEST_STAY));
  }

  async #get(place: string): Promise<Slot> {
    return this.#backend.peek?.(place) ?? (await this.#backend.get(place)) ?? {};
  }

  async #find(key: Key, header: HeaderReader): Promise<Lookup> {
    const home = `url:${key.url}`;
    const first = await this.#get(home);
    const { index } = first;
    const candidates = key.parts ? [] : [{ ...first, place: home }];
    for (const list of index?.varies ?? []) {
      const place = await variantKey(index?.id as string, key, list, header);
      candidates.push({ ...(await this.#get(place)), place });
    }
    const vary = index?.varies[0];
    const [newest] = candidates.sort((a, b) => (b.entry?.receivedAt ?? -1) - (a.entry?.receivedAt ?? -1));
    if (!newest?.entry) return { vary };
    const tags = await Promise.all(newest.entry.tags.map((tag) => this.#get(`tag:${tag}`)));
    const isPurged = tags.some(({ tag }, position) => !tag || tag.id !== newest.tagIds?.[position]);
    return isPurged ? { vary } : { entry: newest.entry, place: newest.place, vary };
  }

  async #currentTag(name: string, id: string): Promise<NonNullable<Slot["tag"]>> {
    const { tag } = await this.#get(`tag:${name}`);
    if (tag) return tag;
    await this.#backend.set(`tag:${name}`, { tag: { id, purgedAt: 0 } }, LONGEST_STAY);
    return { id, purgedAt: 0 };
  }

  async #save(
    key: Key,
    header: HeaderReader,
    entry: Entry,
    seconds: number,
    ids: string[],
  ): Promise<string | undefined> {
    const tags = await Promise.all(
      entry.tags.map((name, position) => this.#currentTag(name, ids[position + 1] as string)),
    );
    if (tags.some(({ purgedAt }) => purgedAt > entry.requestedAt)) return undefined;
    const slot = { entry, tagIds: tags.map(({ id }) => id) };
    const home = `url:${key.url}`;
    const { index } = await this.#get(home);
    if (!index && !entry.vary && !key.parts) {
      await this.#backend.set(home, slot, seconds);
      return home;
    }
    const { id = ids[0] as string, varies = [], until = 0 } = index ?? {};
    const now = this.#now();
    if (!varies.includes(entry.vary) || until < now + 1000 * seconds) {
      // Twice the stay, so that most saves leave the index alone: Workers KV allows a key one write a second.
      const stay = Math.max(2 * seconds, Math.ceil((until - now) / 1000));
      const lists = [...new Set([entry.vary, ...varies])].slice(0, MOST_VARY_LISTS);
      await this.#backend.set(home, { index: { id, varies: lists, until: now + 1000 * stay } }, stay);
    }
    const place = await variantKey(id, key, entry.vary, header);
    await this.#backend.set(place, slot, seconds);
    return place;
  }
}

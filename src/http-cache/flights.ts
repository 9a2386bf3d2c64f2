import { within } from "./deadline.ts";
import type { Entry } from "./entry.ts";
import type { HeaderReader } from "./fields.ts";
import type { Key } from "./key.ts";
import { variantOf } from "./vary.ts";

/** How long one request waits for another's response before it asks the origin itself. */
const PATIENCE = 10_000;
/** On workerd a cancelled request runs no more code, so its flight may never end. */
const LONGEST_FLIGHT = 600_000;
const MOST_UNSHARED = 1000;

/**
 * A request to the origin, from its start until its response is stored. Other requests see only plain data, never a
 * stream or a Response: on workerd those belong to the request that made them.
 */
export class Flight {
  readonly key: Key;
  readonly startedAt: number;
  /** Whether others may wait for it. */
  joinable: boolean;
  readonly #headers: Map<string, string>;
  readonly #purgedTags = new Set<string>();
  #purged = false;
  #settle: (entry: Entry | undefined) => void = () => {};
  readonly #outcome = new Promise<Entry | undefined>((resolve) => {
    this.#settle = resolve;
  });

  constructor(key: Key, headers: Headers, joinable: boolean, now: number) {
    this.key = key;
    this.#headers = new Map(headers);
    this.joinable = joinable;
    this.startedAt = now;
  }

  /** The request's headers, as they were before the origin could change them. */
  readonly header: HeaderReader = (name) => this.#headers.get(name) ?? null;

  suits(vary: string, header: HeaderReader): boolean {
    return variantOf(vary, header) === variantOf(vary, this.header);
  }

  /** Releases those who wait, with the entry if it may be shared. */
  land(entry?: Entry): void {
    if (!entry) this.joinable = false;
    this.#settle(entry);
  }

  /** The waiter's own timer also tells workerd that its request has not hung. */
  async outcome(): Promise<Entry | undefined> {
    const entry = await within(PATIENCE, this.#outcome, () => {
      this.joinable = false;
      return undefined;
    });
    return entry && !this.isOutdated(entry) ? entry : undefined;
  }

  notePurge(tag?: string): void {
    if (tag !== undefined) this.#purgedTags.add(tag);
    else [this.#purged, this.joinable] = [true, false];
  }

  /** Whether a purge overtook it. */
  isOutdated({ tags }: Entry): boolean {
    return this.#purged || tags.some((tag) => this.#purgedTags.has(tag));
  }
}

/** This instance's flights, by URL key. */
export class Flights {
  readonly #byUrl = new Map<string, Set<Flight>>();
  /** URLs whose last response could not be shared. Waiting for the next one would only double the latency. */
  readonly #unshared = new Set<string>();

  start(key: Key, headers: Headers, joinable: boolean, now: number): Flight {
    const [oldest] = this.#byUrl.values().next().value ?? [];
    if (oldest && now - oldest.startedAt > LONGEST_FLIGHT) {
      oldest.notePurge();
      this.end(oldest);
    }
    const flight = new Flight(key, headers, joinable && !this.#unshared.has(key.url), now);
    this.#byUrl.set(key.url, (this.#byUrl.get(key.url) ?? new Set<Flight>()).add(flight));
    return flight;
  }

  end(flight: Flight): void {
    flight.land();
    const flights = this.#byUrl.get(flight.key.url);
    if (flights?.delete(flight) && flights.size === 0) this.#byUrl.delete(flight.key.url);
  }

  /** A flight whose response should suit this request, as far as the URL's `vary` is known. */
  find({ url, parts }: Key, vary: string, header: HeaderReader): Flight | undefined {
    for (const flight of this.#byUrl.get(url) ?? []) {
      if (flight.joinable && flight.key.parts === parts && flight.suits(vary, header)) return flight;
    }
    return undefined;
  }

  noteSharing(url: string, isShared: boolean): void {
    this.#unshared.delete(url);
    if (!isShared) this.#unshared.add(url);
    if (this.#unshared.size > MOST_UNSHARED) this.#unshared.delete(this.#unshared.values().next().value as string);
  }

  purgeUrl(url: string): void {
    for (const flight of this.#byUrl.get(url) ?? []) flight.notePurge();
  }

  purgeTag(tag: string): void {
    for (const flights of this.#byUrl.values()) for (const flight of flights) flight.notePurge(tag);
  }
}

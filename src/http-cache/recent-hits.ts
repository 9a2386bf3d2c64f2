import type { Entry } from "./entry.ts";

/** A lazily built response may offer this method, which copies it without touching its headers or its body. */
const FREE_COPY = Symbol.for("waybill.freeCopy");
const MOST_KEPT = 256;
const LARGEST_BODY = 65_536;

type Copyable = Response & { [FREE_COPY]?(): Response | undefined };

/** The plain hits on an entry are all alike until its age ticks over, and building one is half of a hit's cost. */
const recent = /* @__PURE__ */ new Map<Entry, { age: number; response: Copyable }>();

export function recallHit(entry: Entry, age: number): Response | undefined {
  const hit = recent.get(entry);
  return hit?.age === age ? hit.response[FREE_COPY]?.() : undefined;
}

export function rememberHit(entry: Entry, age: number, response: Copyable): void {
  const copy = entry.body.length <= LARGEST_BODY && response[FREE_COPY]?.();
  if (!copy) return;
  if (recent.size >= MOST_KEPT) recent.clear();
  recent.set(entry, { age, response: copy });
}

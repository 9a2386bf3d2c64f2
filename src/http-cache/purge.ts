import type { Core } from "./exchange.ts";
import { urlKey } from "./key.ts";
import type { KeyRules } from "./options.ts";

export interface PurgeTargets {
  /** Absolute URLs. Every variant of each goes. */
  urls?: (string | URL)[];
  /** As in a response's `Cache-Tag` or `Surrogate-Key`. */
  tags?: string[];
}

export async function purgeFrom(core: Core, targets: PurgeTargets, rules: KeyRules | undefined): Promise<void> {
  const { urls = [], tags = [], ...unknown } = targets ?? {};
  if (!targets || Object.keys(unknown).length > 0 || !Array.isArray(urls) || !Array.isArray(tags)) {
    throw new TypeError('purge takes lists, as in { urls: ["https://example.com/a"], tags: ["products"] }.');
  }
  const keys = new Set(urls.map((url) => urlKey(new URL(url).href, rules)));
  for (const key of keys) core.flights.purgeUrl(key);
  for (const tag of tags) core.flights.purgeTag(tag);
  await Promise.all([
    ...[...keys].map((key) => core.entries.purgeUrl(key)),
    ...[...new Set(tags)].map((tag) => core.entries.purgeTag(tag)),
  ]);
}

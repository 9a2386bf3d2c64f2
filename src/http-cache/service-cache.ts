import type { Core } from "./exchange.ts";
import { type PurgeTargets, purgeFrom } from "./purge.ts";

let inFront: Core | undefined;

export function setServiceCache(core: Core): void {
  inFront = core;
}

/** Purges the cache that the manifest's `httpCache` puts in front of this service. */
export async function purge(targets: PurgeTargets): Promise<void> {
  if (inFront) return purgeFrom(inFront, targets, inFront.rules);
  throw new TypeError(
    "This service has no httpCache. Add one to the manifest, or call purge on a Cache or a cached fetch.",
  );
}

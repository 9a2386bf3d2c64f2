import { driverContext } from "../current-host.ts";
import type { Bound, StoreSpec } from "../host.ts";
import { readOnlyError } from "../store-access.ts";
import { Cache } from "./cache.ts";
import type { CacheDriver } from "./driver.ts";
import { decode, eachKey, keyOf, NAMES, nextOrder, type Slot, writeSlot } from "./layout.ts";
import { type CacheFamily, families, opened } from "./registry.ts";

export function cacheStore(spec: StoreSpec<CacheDriver>): Bound {
  const wildcard = spec.name.endsWith("*");
  const readOnly = spec.access === "read";
  const make = (): CacheDriver => spec.driver(driverContext(spec));
  let made: CacheDriver | undefined;
  const shared = (): CacheDriver => (made ??= make());

  async function recordName(name: string): Promise<void> {
    const driver = shared();
    if (driver.inProcess) return;
    const key = await keyOf(driver, [name], NAMES);
    if (!(await driver.get(key))) await writeSlot(driver, key, { cache: { name, order: nextOrder() } });
  }

  const family: CacheFamily = {
    open(name) {
      let own: CacheDriver | undefined;
      return new Cache(name, {
        readOnly,
        ttl: spec.options?.ttl as number | undefined,
        driver: () => (own ??= wildcard && shared().inProcess ? make() : shared()),
        beforePut: wildcard ? () => recordName(name) : undefined,
      });
    },
    async stored() {
      const found: NonNullable<Slot["cache"]>[] = [];
      if (wildcard) {
        await eachKey(shared(), NAMES, async (key) => {
          const { cache } = decode(shared(), await shared().get(key));
          if (cache) found.push(cache);
        });
      }
      return found.sort((a, b) => a.order - b.order).map(({ name }) => name);
    },
    async remove(name) {
      if (readOnly) throw readOnlyError("cache", name);
      const driver = shared();
      await eachKey(driver, await keyOf(driver, [name]), (key) => driver.delete(key));
      if (wildcard) await driver.delete(await keyOf(driver, [name], NAMES));
    },
  };

  const cache = family.open(spec.name);
  families.set(spec.name, family);
  if (!wildcard) opened.set(spec.name, cache);
  return {
    name: spec.name,
    value: () => (spec.raw ? shared().native : cache),
    close: async () => made?.close?.(),
  };
}

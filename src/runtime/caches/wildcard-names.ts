import type { CacheDriver } from "./driver.ts";
import { decode, eachKey, keyOf, NAMES, nextOrder, type Slot, writeSlot } from "./layout.ts";

/** Lets other instances find the cache. Checked at every put, since one of them may have deleted it. */
export async function recordName(driver: CacheDriver, name: string): Promise<void> {
  if (driver.inProcess) return;
  const key = await keyOf(driver, [name], NAMES);
  if (!(await driver.get(key))) await writeSlot(driver, key, { cache: { name, order: nextOrder() } });
}

export async function forgetName(driver: CacheDriver, name: string): Promise<void> {
  await driver.delete(await keyOf(driver, [name], NAMES));
}

/** Oldest first. */
export async function recordedNames(driver: CacheDriver): Promise<string[]> {
  const found: NonNullable<Slot["cache"]>[] = [];
  await eachKey(driver, NAMES, async (key) => {
    const { cache } = decode(driver, await driver.get(key));
    if (cache) found.push(cache);
  });
  return found.sort((a, b) => a.order - b.order).map(({ name }) => name);
}

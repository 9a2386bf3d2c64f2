/** Part of a listing. A page may be empty, or repeat a key; the listing ends when there is no cursor. */
export interface Page {
  keys: string[];
  cursor?: string;
}

export interface Listable {
  list(prefix: string, cursor?: string): Page | Promise<Page>;
}

export async function* listAll(driver: Listable, prefix: string): AsyncGenerator<string> {
  const seen = new Set<string>();
  let cursor: string | undefined;
  do {
    const page = await driver.list(prefix, cursor);
    for (const key of page.keys) {
      if (!seen.has(key)) yield key;
      seen.add(key);
    }
    cursor = page.cursor;
  } while (cursor);
}

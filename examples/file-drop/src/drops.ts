import type { Env } from "waybill/runtime";

type Stores = Pick<Env, "listings" | "uploads" | "main">;

export interface Drop {
  id: string;
  name: string;
  size: number;
  expires: string;
}

export class TooLargeError extends Error {}

const LISTING = "recent";
const now = (): string => new Date().toISOString();

export async function listDrops({ listings, main }: Stores): Promise<Drop[]> {
  const cached = await listings.match(LISTING);
  if (cached) return cached.json();
  const drops = await main.query<Drop>`SELECT * FROM drops WHERE expires > ${now()} ORDER BY expires DESC LIMIT 100`;
  await listings.put(LISTING, Response.json(drops));
  return drops;
}

export async function addDrop(
  { listings, uploads, main }: Stores,
  content: ReadableStream<Uint8Array<ArrayBuffer>>,
  { name, maxBytes, keepHours }: { name: string; maxBytes: number; keepHours: number },
): Promise<Drop> {
  const id = crypto.randomUUID();
  const file = await (await uploads.getFileHandle(id, { create: true })).createWritable();
  const reader = content.getReader();
  let size = 0;
  try {
    for (let chunk = await reader.read(); !chunk.done; chunk = await reader.read()) {
      size += chunk.value.byteLength;
      if (size > maxBytes) throw new TooLargeError();
      await file.write(chunk.value);
    }
    await file.close();
  } catch (error) {
    await file.abort();
    await uploads.removeEntry(id);
    throw error;
  }
  const expires = new Date(Date.now() + keepHours * 3_600_000).toISOString();
  await main.exec`INSERT INTO drops (id, name, size, expires) VALUES (${id}, ${name}, ${size}, ${expires})`;
  await listings.delete(LISTING);
  return { id, name, size, expires };
}

export async function openDrop(
  { uploads, main }: Stores,
  id: string,
): Promise<{ name: string; file: File } | undefined> {
  const [drop] = await main.query<Drop>`SELECT * FROM drops WHERE id = ${id} AND expires > ${now()}`;
  return drop && { name: drop.name, file: await (await uploads.getFileHandle(id)).getFile() };
}

async function erase({ uploads, main }: Omit<Stores, "listings">, id: string): Promise<void> {
  if ((await main.exec`DELETE FROM drops WHERE id = ${id}`) > 0) await uploads.removeEntry(id);
}

export async function removeDrop(stores: Stores, id: string): Promise<void> {
  await erase(stores, id);
  await stores.listings.delete(LISTING);
}

/** The cached listing is left to its own short lifetime. */
export async function removeExpiredDrops(stores: Omit<Stores, "listings">): Promise<void> {
  const expired = await stores.main.query<Drop>`SELECT id FROM drops WHERE expires <= ${now()}`;
  for (const { id } of expired) await erase(stores, id);
}

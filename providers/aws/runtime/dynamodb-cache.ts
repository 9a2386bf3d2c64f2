/*
 * Version 1 of what a table holds. Every item may have `expires`, in epoch seconds, which is the table's TTL.
 *
 *   pk: the key's first three steps   sk: the key    bytes, or else partsId and partCount
 *   pk: <partsId>/<index>             sk: "#part"    bytes
 *
 * Parts are written before the item that names them, and never changed, so a reader sees one whole value.
 */
import type { CacheDriver } from "../../../src/runtime/caches/driver.ts";
import { NAMES } from "../../../src/runtime/caches/layout.ts";
import type { DriverContext } from "../../../src/runtime/host.ts";
import { readOnlyError } from "../../../src/runtime/store-access.ts";
import { jsonApi } from "./json-api.ts";
import { type Credentials, credentialsOf } from "./signed-fetch.ts";

export interface DynamoSettings extends Partial<Credentials> {
  table: string;
  region: string;
}

interface ItemKey {
  pk: { S: string };
  sk: { S: string };
}

interface Item extends ItemKey {
  bytes?: { B: string };
  partsId?: { S: string };
  partCount?: { N: string };
  expires?: { N: string };
}

/** An item takes 400 KB, with its key and attribute names. */
const PART_BYTES = 399 * 1024;
const PART = "#part";
const PARALLEL_PARTS = 8;
const READS = /^(GetItem|Query|Scan)$/;

/** A partition for each URL spreads the load, and lets its variants be listed without a scan. */
const partitionOf = (key: string): string | undefined =>
  key.startsWith(NAMES) ? NAMES : /^([^/]*\/){3}/.exec(key)?.[0];

const itemKey = (key: string): ItemKey => ({ pk: { S: partitionOf(key) ?? key }, sk: { S: key } });

function partKeys({ partsId, partCount }: Partial<Item> = {}): ItemKey[] {
  const length = Number(partCount?.N ?? 0);
  return Array.from({ length }, (_, index) => ({ pk: { S: `${partsId?.S}/${index}` }, sk: { S: PART } }));
}

function binary(bytes: Uint8Array): { B: string } {
  let text = "";
  for (let at = 0; at < bytes.length; at += 8192) {
    text += Reflect.apply(String.fromCharCode, null, bytes.subarray(at, at + 8192));
  }
  return { B: btoa(text) };
}

function bytesOf(items: (Item | undefined)[]): Uint8Array {
  const text = items.map((item) => atob(item?.bytes?.B ?? "")).join("");
  const bytes = new Uint8Array(text.length);
  for (let at = 0; at < text.length; at++) bytes[at] = text.charCodeAt(at);
  return bytes;
}

async function inGroups<Result>(
  keys: ItemKey[],
  run: (key: ItemKey, at: number) => Promise<Result>,
): Promise<Result[]> {
  const results: Result[] = [];
  for (let at = 0; at < keys.length; at += PARALLEL_PARTS) {
    const group = keys.slice(at, at + PARALLEL_PARTS).map((key, offset) => run(key, at + offset));
    await Promise.allSettled(group);
    results.push(...(await Promise.all(group)));
  }
  return results;
}

export function dynamoCache(context: DriverContext<DynamoSettings>): CacheDriver {
  const { table: TableName, region } = context.settings;
  const credentials = credentialsOf(context);
  const send = jsonApi("dynamodb", region, credentials);
  // The handler's own calls may not be safe to repeat.
  const sendOnce = jsonApi("dynamodb", region, credentials, (call) => call());

  const read = async (Key: ItemKey): Promise<Item | undefined> =>
    (await send<{ Item?: Item }>("GetItem", { TableName, Key, ConsistentRead: true })).Item;
  const removeParts = (item?: Item): Promise<unknown> =>
    inGroups(partKeys(item), (Key) => send("DeleteItem", { TableName, Key }));
  const replace = async (action: string, input: object): Promise<Item | undefined> =>
    (await send<{ Attributes?: Item }>(action, { TableName, ...input, ReturnValues: "ALL_OLD" })).Attributes;

  async function get(key: string, brokenId?: string): Promise<Uint8Array | undefined> {
    const item = await read(itemKey(key));
    // DynamoDB takes up to days to remove what has expired.
    if (!item || Number(item.expires?.N) * 1000 <= Date.now()) return undefined;
    if (!item.partsId) return bytesOf([item]);
    if (item.partsId.S === brokenId) return undefined;
    const parts = await inGroups(partKeys(item), read);
    // A part is gone when the value has been replaced meanwhile.
    return parts.every(Boolean) ? bytesOf(parts) : get(key, item.partsId.S);
  }

  return {
    get: (key) => get(key),
    async set(key, value, expires) {
      const lifetime = expires === undefined ? {} : { expires: { N: String(Math.ceil(expires / 1000)) } };
      const count = Math.ceil(value.length / PART_BYTES);
      const content =
        count > 1 ? { partsId: { S: crypto.randomUUID() }, partCount: { N: String(count) } } : { bytes: binary(value) };
      const item: Item = { ...itemKey(key), ...content, ...lifetime };
      await inGroups(partKeys(item), (partKey, index) => {
        const bytes = binary(value.subarray(index * PART_BYTES, (index + 1) * PART_BYTES));
        return send("PutItem", { TableName, Item: { ...partKey, bytes, ...lifetime } });
      }).catch(async (error) => {
        await removeParts(item).catch(() => {});
        throw error;
      });
      const old = await replace("PutItem", { Item: item });
      // A write that was repeated replaces itself.
      if (old?.partsId?.S !== item.partsId?.S) await removeParts(old);
    },
    delete: async (key) => void (await removeParts(await replace("DeleteItem", { Key: itemKey(key) }))),
    async list(prefix, cursor) {
      const partition = partitionOf(prefix);
      const within = partition && {
        KeyConditionExpression: "pk = :pk AND begins_with(sk, :prefix)",
        ExpressionAttributeValues: { ":pk": { S: partition }, ":prefix": { S: prefix } },
      };
      const { Items, LastEvaluatedKey } = await send<{ Items: Item[]; LastEvaluatedKey?: ItemKey }>(
        within ? "Query" : "Scan",
        {
          TableName,
          ...within,
          ProjectionExpression: "sk",
          ConsistentRead: true,
          ExclusiveStartKey: cursor && JSON.parse(cursor),
        },
      );
      return {
        keys: Items.map(({ sk }) => sk.S).filter((key) => key !== PART && key.startsWith(prefix)),
        cursor: LastEvaluatedKey && JSON.stringify(LastEvaluatedKey),
      };
    },
    native: {
      table: TableName,
      region,
      async send(action: string, input: object): Promise<unknown> {
        if (context.access === "read" && !READS.test(action)) throw readOnlyError("cache", context.name);
        return sendOnce(action, { TableName, ...input });
      },
    },
  };
}

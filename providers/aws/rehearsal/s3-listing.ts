import type { BucketFolder } from "./bucket-folder.ts";
import { element, xmlResponse } from "./s3-xml.ts";
import { uriEncode } from "./signature.ts";

const PAGE_SIZE = 1000;

/** ListObjectsV2. */
export function listObjects({ objects }: BucketFolder, query: URLSearchParams): Response {
  const [prefix, delimiter] = [query.get("prefix") ?? "", query.get("delimiter")];
  const after = Buffer.from(query.get("continuation-token") ?? "", "base64").toString();
  const limit = Math.min(Number(query.get("max-keys") ?? PAGE_SIZE), PAGE_SIZE);
  const isEncoded = query.get("encoding-type") === "url";
  const encode = (key: string): string =>
    isEncoded ? uriEncode(key).replaceAll("%20", "+").replaceAll("%2F", "/") : key;

  const groupOf = (key: string): string | undefined => {
    const at = delimiter ? key.indexOf(delimiter, prefix.length) : -1;
    return delimiter && at >= 0 ? key.slice(0, at + delimiter.length) : undefined;
  };
  const matching = [...objects.keys()].filter((key) => key.startsWith(prefix));
  const names = [...new Set(matching.map((key) => groupOf(key) ?? key))].filter((name) => name > after).sort();
  const page = names.slice(0, limit);
  const entries = page.map((name) => {
    const object = groupOf(name) ? undefined : objects.get(name);
    if (!object) return `<CommonPrefixes>${element("Prefix", encode(name))}</CommonPrefixes>`;
    const modified = element("LastModified", new Date(object.lastModified).toISOString());
    return `<Contents>${element("Key", encode(name))}${modified}${element("ETag", object.etag)}${element("Size", object.size)}</Contents>`;
  });
  const isTruncated = names.length > limit;
  return xmlResponse("ListBucketResult", [
    element("Prefix", encode(prefix)),
    element("KeyCount", page.length),
    element("IsTruncated", isTruncated),
    isEncoded ? element("EncodingType", "url") : "",
    isTruncated ? element("NextContinuationToken", Buffer.from(page.at(-1) ?? "").toString("base64")) : "",
    ...entries,
  ]);
}

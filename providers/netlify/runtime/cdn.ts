import type { ByteRange } from "../../../src/runtime/assets/asset.ts";

export const FOR_CDN_HEADER = "x-waybill-static";

export function encodePath(path: string): string {
  return path.split("/").map(encodeURIComponent).join("/");
}

/** Where the CDN keeps a file that only the edge function serves. No rule of Netlify's about names touches this one. */
export async function opaquePath(path: string): Promise<string> {
  const digest = new Uint8Array(await crypto.subtle.digest("SHA-1", new TextEncoder().encode(path)));
  return `/__waybill/static/${Array.from(digest, (byte) => byte.toString(16).padStart(2, "0")).join("")}.bin`;
}

export async function readFromCdn(
  send: (request: Request) => Promise<Response>,
  url: URL,
  range?: ByteRange,
): Promise<BodyInit> {
  const headers = new Headers({ [FOR_CDN_HEADER]: "1", "accept-encoding": "identity" });
  if (range) headers.set("range", `bytes=${range.start}-${range.end}`);
  const response = await send(new Request(url, { headers }));
  if (!response.ok) throw new Error(`Netlify's CDN answered ${response.status} for ${url.pathname}.`);
  if (range && response.status === 200) return (await response.arrayBuffer()).slice(range.start, range.end + 1);
  return response.body ?? "";
}

import type { AssetReader } from "../../../src/runtime/assets/asset.ts";
import { settings } from "./prelude.ts";
import { urlPathOf } from "./url-path.ts";

export const ASSET_READ_HEADER = "x-waybill-asset";

/** The Edge Runtime has no files. The CDN answers visitors first, so this is for `localFetch` and odd spellings. */
export const readAsset: AssetReader = async ({ path }, range) => {
  const response = await fetch(settings.url + urlPathOf(path), { headers: { [ASSET_READ_HEADER]: "1" } });
  if (response.status !== 200) throw new Error(`Vercel's CDN answered ${response.status} for the file ${path}.`);
  if (!range) return response.body ?? "";
  return (await response.arrayBuffer()).slice(range.start, range.end + 1);
};

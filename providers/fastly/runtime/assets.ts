import type { AssetReader } from "../../../src/runtime/assets/asset.ts";
import { instance } from "./instance.ts";

/** Static files are part of the snapshot. */
export const readAsset: AssetReader = async ({ path }, range) => {
  const bytes = instance().assets.get(path) as Uint8Array<ArrayBuffer>;
  return range ? bytes.subarray(range.start, range.end + 1) : bytes;
};

import type { AssetReader } from "../../../src/runtime/assets/asset.ts";
import { opaquePath, readFromCdn } from "./cdn.ts";
import { platform } from "./platform.ts";

export const readAsset: AssetReader = async ({ path }, range) => {
  const { context } = platform();
  if (!context) throw new Error("An edge function can read a static file only during a request.");
  return readFromCdn((request) => context.next(request), new URL(await opaquePath(path), context.url), range);
};

import type { AssetReader } from "../../../src/runtime/assets/asset.ts";
import { readAsset as readFromDisk } from "../../local/runtime/asset-files.ts";
import { encodePath, readFromCdn } from "./cdn.ts";
import { platform } from "./platform.ts";
import { settings } from "./prelude.ts";

/** A public service's files are on the CDN, which answers visitors itself. Any other's are in the function's archive. */
export const readAsset: AssetReader = (file, range) => {
  if (!settings.public) return readFromDisk(file, range);
  const url = new URL(`https://${platform().env.get("SITE_NAME")}.netlify.app/${encodePath(file.path)}`);
  return readFromCdn(fetch, url, range);
};

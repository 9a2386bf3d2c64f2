import { open, readFile } from "node:fs/promises";
import { join } from "node:path";
import { Readable } from "node:stream";
import { fileURLToPath } from "node:url";
import type { AssetReader } from "../../../src/runtime/assets/asset.ts";

const LARGEST_UNSTREAMED = 256 * 1024;

// Once bundled, this module is part of a file in the artifact's `server/`.
const publicFolder = fileURLToPath(new URL("../public", import.meta.url));

export const readAsset: AssetReader = async ({ path, size }, range) => {
  const file = join(publicFolder, path);
  if (size <= LARGEST_UNSTREAMED) {
    const bytes = await readFile(file);
    return range ? bytes.subarray(range.start, range.end + 1) : bytes;
  }
  // Opened here, so that a missing file is a 500 and not a 200 that breaks off.
  const handle = await open(file);
  return Readable.toWeb(handle.createReadStream(range), {
    strategy: { highWaterMark: 1 },
  }) as ReadableStream<Uint8Array>;
};

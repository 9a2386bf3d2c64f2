import type { AssetReader, ByteRange } from "../../../src/runtime/assets/asset.ts";
import { currentHost } from "../../../src/runtime/current-host.ts";
import { ASSETS_BINDING } from "./binding-names.ts";
import { nativeBinding } from "./native-binding.ts";
import type { Fetcher } from "./platform.ts";

/** Only a stream of this class is sent with a Content-Length. */
declare const FixedLengthStream: new (length: number) => TransformStream<Uint8Array, Uint8Array>;

function only({ start, end }: ByteRange): TransformStream<Uint8Array, Uint8Array> {
  let position = 0;
  return new TransformStream({
    transform(chunk, controller) {
      const piece = chunk.subarray(Math.max(start - position, 0), end + 1 - position);
      position += chunk.length;
      if (piece.length > 0) controller.enqueue(piece);
      if (position > end) controller.terminate();
    },
  });
}

export const readAsset: AssetReader = async ({ path }, range) => {
  const assets = nativeBinding<Fetcher>({ name: ASSETS_BINDING, host: currentHost() });
  const { status, body } = await assets.fetch(
    `https://assets.invalid/${path.split("/").map(encodeURIComponent).join("/")}`,
  );
  if (status !== 200) throw new Error(`Cloudflare answered ${status} for the static file ${path}.`);
  if (!body || !range) return body ?? "";
  // The binding gives whole files only.
  return body.pipeThrough(only(range)).pipeThrough(new FixedLengthStream(range.end + 1 - range.start));
};

/** A static file, as the bundle lists it. `path` is relative to the artifact's `public/`. */
export type Asset = [path: string, size: number, hash: string, contentType: string, immutable?: true];

/** Both ends are included, as in HTTP. */
export interface ByteRange {
  start: number;
  end: number;
}

/** A target's way to read a listed file, or a part of it. `size` is that of the whole file. */
export type AssetReader = (file: { path: string; size: number }, range?: ByteRange) => Promise<BodyInit>;

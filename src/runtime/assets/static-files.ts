import type { Layer } from "../layer.ts";
import { decodePath, pathOf } from "../request-path.ts";
import type { Asset, AssetReader } from "./asset.ts";
import { parseRange } from "./byte-range.ts";

function listsTag(header: string, etag: string): boolean {
  return header === "*" || header.split(",").some((tag) => tag.trim() === etag);
}

async function serve(request: Request, asset: Asset, read: AssetReader): Promise<Response> {
  const [path, size, hash, contentType, immutable] = asset;
  const etag = `"${hash}"`;
  const header = (name: string): string | null => request.headers.get(name);
  const headers: Record<string, string> = {
    etag,
    "cache-control": immutable ? "public, max-age=31536000, immutable" : "public, max-age=0, must-revalidate",
  };
  if (!listsTag(header("if-match") ?? "*", etag)) return new Response(null, { status: 412 });
  if (listsTag(header("if-none-match")?.replaceAll('W/"', '"') ?? "", etag)) {
    return new Response(null, { status: 304, headers });
  }

  const isGet = request.method === "GET";
  const range = isGet && (header("if-range") ?? etag) === etag ? parseRange(header("range") ?? "", size) : undefined;
  if (range === "unsatisfiable") {
    return new Response(null, { status: 416, headers: { "content-range": `bytes */${size}` } });
  }
  headers["content-type"] = contentType;
  headers["content-length"] = String(range ? range.end - range.start + 1 : size);
  headers["accept-ranges"] = "bytes";
  if (range) headers["content-range"] = `bytes ${range.start}-${range.end}/${size}`;
  return new Response(isGet ? await read({ path, size }, range) : null, { status: range ? 206 : 200, headers });
}

/** Only files that were listed at build time are served, so no URL can name anything else. */
export function staticFiles(assets: Asset[], read: AssetReader): Layer {
  const byPath = new Map(assets.map((asset) => [`/${asset[0]}`, asset]));
  return (next) => (ev) => {
    const { request } = ev;
    if (request.method !== "GET" && request.method !== "HEAD") return next(ev);
    const raw = pathOf(request);
    const path = decodePath(raw);
    if (path === undefined) return next(ev);
    const asset = byPath.get(path.endsWith("/") ? `${path}index.html` : path);
    if (asset) return serve(request, asset, read);
    if (!byPath.has(`${path}/index.html`)) return next(ev);
    // The page's relative links only work below its folder.
    return new Response(null, { status: 308, headers: { location: `${raw}/${new URL(request.url).search}` } });
  };
}

import type { Env } from "waybill/runtime";
import { addDrop, listDrops, openDrop, removeDrop, removeExpiredDrops, TooLargeError } from "./drops.ts";
import { isSignedId, signId } from "./tokens.ts";

const refuse = (status: number, error: string): Response => Response.json({ error }, { status });

async function upload(request: Request, name: string | null, env: Env): Promise<Response> {
  if (!name || name.length > 255) return refuse(400, "Give the file a name of at most 255 characters.");
  if (!request.body) return refuse(400, "The file is empty.");
  const limits = { maxBytes: Number(env.MAX_MEGABYTES) * 1e6, keepHours: Number(env.KEEP_HOURS) };
  try {
    const drop = await addDrop(env, request.body, { name, ...limits });
    return Response.json({ ...drop, token: await signId(env.SIGNING_KEY, drop.id) }, { status: 201 });
  } catch (error) {
    if (error instanceof TooLargeError) return refuse(413, `Files may be up to ${env.MAX_MEGABYTES} MB.`);
    throw error;
  }
}

async function download(id: string, env: Env): Promise<Response> {
  const drop = await openDrop(env, id);
  if (!drop) return refuse(404, "This file has expired or was deleted.");
  const name = encodeURIComponent(drop.name).replace(/['()*]/g, (mark) => `%${mark.charCodeAt(0).toString(16)}`);
  // Always a download: a page that someone uploaded must not run on this origin.
  const headers = {
    "Content-Type": "application/octet-stream",
    "Content-Disposition": `attachment; filename*=UTF-8''${name}`,
    "Content-Length": String(drop.file.size),
  };
  return new Response(drop.file.stream(), { headers });
}

async function remove(request: Request, id: string, env: Env): Promise<Response> {
  const token = request.headers.get("Authorization")?.replace("Bearer ", "") ?? "";
  if (!(await isSignedId(env.SIGNING_KEY, id, token))) return refuse(403, "Only its uploader can delete a file.");
  await removeDrop(env, id);
  return new Response(null, { status: 204 });
}

export default {
  async fetch(request: Request, env: Env): Promise<Response> {
    const { pathname, searchParams } = new URL(request.url);
    const id = /^\/files\/([0-9a-f-]{36})$/.exec(pathname)?.[1];
    const reads = request.method === "GET" || request.method === "HEAD";
    if (pathname === "/files" && reads) return Response.json(await listDrops(env));
    if (pathname === "/files" && request.method === "POST") return upload(request, searchParams.get("name"), env);
    if (id && reads) return download(id, env);
    if (id && request.method === "DELETE") return remove(request, id, env);
    return refuse(404, "Not found.");
  },

  scheduled(_event: unknown, env: Env): Promise<void> {
    return removeExpiredDrops(env);
  },
};

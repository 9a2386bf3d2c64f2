import type { Cache, DirectoryHandle, RequestEvent } from "waybill/runtime";

interface Env {
  photos: DirectoryHandle;
  views: Cache;
  VIEWER_KEY: string;
}

export async function onFetch({ request, env, waitUntil }: RequestEvent<Env>): Promise<Response> {
  if (request.headers.get("Authorization") !== `Bearer ${env.VIEWER_KEY}`) return new Response(null, { status: 401 });
  const name = new URL(request.url).pathname.slice(1);
  const photo = await env.photos.getFileHandle(name).catch(() => undefined);
  if (!photo) return new Response(null, { status: 404 });
  waitUntil(env.views.put(name, new Response(new Date().toISOString())));
  return new Response((await photo.getFile()).stream(), { headers: { "Content-Type": "image/jpeg" } });
}

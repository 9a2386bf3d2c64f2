import { cachedPage } from "./cached-pages.js";
import { echo, gzipped } from "./exchanges.js";
import { errorName } from "./observe.js";

async function tryStores(env, id) {
  const files = await directories.open("files");
  const db = databases.get("postgres");
  const entry = await env.kv.match(id);
  return {
    read: [
      await entry?.text(),
      await (await (await files.getFileHandle(id)).getFile()).text(),
      await db.val`SELECT note FROM marks WHERE name = ${id}`,
    ],
    write: [
      await errorName(() => env.kv.put(`${id}-no`, new Response("no"))),
      await errorName(() => files.getFileHandle(`${id}-no`, { create: true })),
      await errorName(() => files.removeEntry(id)),
      await errorName(() => db.exec`DELETE FROM marks WHERE name = ${id}`),
    ],
    withheld: [await errorName(() => caches.open("redis")), typeof env.redis, typeof env.SECRET],
  };
}

export async function onFetch(ev) {
  const { request, env } = ev;
  const { pathname, searchParams } = new URL(request.url);
  if (pathname === "/gzip") return gzipped();
  if (pathname === "/redirect") return new Response(null, { status: 302, headers: { location: "/elsewhere" } });
  if (pathname === "/stores") return Response.json(await tryStores(env, searchParams.get("id")));
  return (await cachedPage(ev, new URL(request.url))) ?? echo(request);
}

/** Pages of a service behind `httpCache`. `/twice` asks within one request, which is as long as some memory lasts. */
export async function cachedPage({ localFetch }, { pathname, search }) {
  if (pathname === "/page") return new Response(crypto.randomUUID(), { headers: { "cache-control": "max-age=600" } });
  if (pathname !== "/twice") return;
  const ask = async () => {
    const response = await localFetch(`/page${search}`);
    return [response.headers.get("x-cache-status"), await response.text()];
  };
  return Response.json([await ask(), await ask()]);
}

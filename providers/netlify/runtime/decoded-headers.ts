const DECODED = "Deno" in globalThis ? /^(gzip|br)$/i : /^(gzip|x-gzip|deflate|br|zstd)$/i;

/** `fetch` decodes a body but keeps the headers of the encoded one. Passed on, they would have it decoded twice. */
export function withDecodedHeaders(response: Response): Response {
  if (!response.body || !DECODED.test(response.headers.get("content-encoding") ?? "")) return response;
  const copy = new Response(response.body, response);
  copy.headers.delete("content-encoding");
  copy.headers.delete("content-length");
  return Object.defineProperties(copy, { url: { value: response.url }, redirected: { value: response.redirected } });
}

// Miniflare's own proxies take several blocking calls for each operation, which is too slow for thousands of objects.

/** A Worker that makes one call on an R2 binding. */
export const bucketRelay = `export default {
  async fetch(request, env) {
    const { name, upload, method, args } = JSON.parse(new URL(request.url).searchParams.get("call"));
    const bytes = await request.bytes();
    const target = upload ? env[name].resumeMultipartUpload(upload.key, upload.uploadId) : env[name];
    const result = await target[method](...args.map((arg) => (arg?.bytes ? bytes : arg)));
    if (method === "get" && result?.body) return new Response(result.body, { status: 206 });
    return Response.json(result ?? null);
  },
};`;

export function remoteBucket(origin: URL, name: string) {
  const relayed = (methods: string[], upload?: object) =>
    Object.fromEntries(methods.map((method) => [method, (...args: unknown[]) => call(method, args, upload)]));

  async function call(method: string, given: unknown[], upload?: object) {
    const args = given
      .filter((arg) => arg !== undefined)
      .map((arg) => (arg instanceof Uint8Array ? { bytes: true } : arg));
    const query = new URLSearchParams({ call: JSON.stringify({ name, upload, method, args }) });
    const body = given.find((arg) => arg instanceof Uint8Array);
    const response = await fetch(`${origin}?${query}`, { method: "POST", body });
    if (response.status === 206) return { body: response.body };
    if (!response.ok) throw new Error(await response.text());
    const result = JSON.parse(await response.text(), (key, value) => (key === "uploaded" ? new Date(value) : value));
    return method === "createMultipartUpload" ? relayed(["uploadPart", "complete", "abort"], result) : result;
  }

  return relayed(["head", "get", "put", "delete", "list", "createMultipartUpload"]);
}

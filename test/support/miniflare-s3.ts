import { convertV4MiniflareOptions, Miniflare } from "miniflare";

/** An S3 server that others wrote, and that checks signatures. */
export async function startMiniflareS3(buckets: string[]) {
  const s3Credentials = { accessKeyId: "tester", secretAccessKey: "not-a-real-secret" };
  const r2Buckets = Object.fromEntries(buckets.map((id, index) => [`R${index}`, { id, s3Credentials }]));
  const script = "export default { fetch: () => new Response() }";
  const server = new Miniflare(convertV4MiniflareOptions({ cf: false, modules: true, script, r2Buckets }));
  const { origin } = await server.ready;
  const endpoint = `${origin}/cdn-cgi/local/r2/s3`;
  return {
    origin,
    endpoint,
    ...s3Credentials,
    /** The settings of the S3 driver. */
    bucket: (bucket: string) => ({ endpoint: `${endpoint}/${bucket}`, bucket, region: "auto", ...s3Credentials }),
    close: () => server.dispose(),
  };
}

import { AwsClient, AwsV4Signer } from "aws4fetch";
import { bucketScope, PERMISSION_GROUPS, R2_DOMAIN, s3Secret } from "../r2-access.ts";
import type { Account, Token } from "./account.ts";

export interface S3Credentials {
  accessKeyId: string;
  secretAccessKey: string;
}

/** Miniflare's S3 endpoint, which knows one key for each bucket and nothing of tokens. */
export interface S3Endpoint {
  url: string;
  credentials: S3Credentials;
}

const AUTHORIZATION =
  /^AWS4-HMAC-SHA256 Credential=(\w+)\/\d+\/([\w-]+)\/s3\/aws4_request, ?SignedHeaders=([\w;-]+), ?Signature=(\w+)$/;
/** `fetch` writes these itself, or they belong to the first signature. */
const NOT_FORWARDED = [
  "accept-encoding",
  "authorization",
  "connection",
  "content-length",
  "host",
  "transfer-encoding",
  "x-amz-date",
];

function refusal(status: number, code: string, message: string): Response {
  const body = `<?xml version="1.0" encoding="UTF-8"?><Error><Code>${code}</Code><Message>${message}</Message></Error>`;
  return new Response(body, { status, headers: { "content-type": "application/xml" } });
}

function signatureOf(
  { method, url, headers }: Request,
  credentials: S3Credentials,
  region: string,
  signed: string,
): Promise<string> {
  const names = signed.split(";").filter((name) => name !== "host");
  return new AwsV4Signer({
    ...credentials,
    method,
    url,
    region,
    service: "s3",
    headers: names.map((name): [string, string] => [name, headers.get(name) ?? ""]),
    datetime: headers.get("x-amz-date") ?? undefined,
    allHeaders: true,
  }).signature();
}

function allows({ accountId, policies }: Token, bucket: string, method: string): boolean {
  const { read, write } = PERMISSION_GROUPS;
  const enough = method === "GET" || method === "HEAD" ? [read, write] : [write];
  return policies.some(
    ({ effect, resources, permissionGroups }) =>
      effect === "allow" &&
      bucketScope(accountId, bucket) in JSON.parse(resources) &&
      permissionGroups.some(({ id }) => enough.includes(id)),
  );
}

/** Answers as the account's R2 host does: only to a request that a token has signed, and only within its policies. */
export async function answerS3(
  request: Request,
  { tokens }: Account,
  endpoint: () => Promise<S3Endpoint>,
): Promise<Response> {
  const { method } = request;
  const { hostname, pathname, search } = new URL(request.url);
  const [, accessKeyId, region = "", signed = "", signature] =
    AUTHORIZATION.exec(request.headers.get("authorization") ?? "") ?? [];
  const token = tokens.find(({ id, accountId }) => id === accessKeyId && hostname === `${accountId}.${R2_DOMAIN}`);
  if (!token) return refusal(401, "Unauthorized", "Unauthorized");
  const credentials = { accessKeyId: token.id, secretAccessKey: s3Secret(token.value) };
  if (signature !== (await signatureOf(request, credentials, region, signed))) {
    return refusal(403, "SignatureDoesNotMatch", "The signature is not that of this request and token.");
  }
  const source = request.headers.get("x-amz-copy-source");
  const bucketOf = (path: string): string => /[^/]+/.exec(path)?.[0] ?? "";
  if (!allows(token, bucketOf(pathname), method) || (source && !allows(token, bucketOf(source), "GET"))) {
    return refusal(403, "AccessDenied", "Access Denied");
  }

  const local = await endpoint();
  const headers = [...request.headers].filter(([name]) => !NOT_FORWARDED.includes(name));
  const body = request.body && (await request.arrayBuffer());
  const client = new AwsClient({ ...local.credentials, service: "s3", region: "auto", retries: 0 });
  return client.fetch(local.url + pathname + search, { method, headers, body });
}

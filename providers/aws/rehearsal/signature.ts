// Checks Signature Version 4. It shares no code with the signer, so that a mistake in either one shows.
import { createHash, createHmac } from "node:crypto";
import { Refusal } from "./refusal.ts";

export interface Key {
  secretAccessKey: string;
  sessionToken?: string;
}

export interface Scope {
  service: string;
  region: string;
  payloadHash: string;
}

const AUTHORIZATION = /^AWS4-HMAC-SHA256 Credential=(\w+)\/([^,]+), ?SignedHeaders=([^,]+), ?Signature=(\w+)$/;
const ALLOWED_SKEW_MS = 15 * 60_000;

export const sha256 = (data: string | Uint8Array): string => createHash("sha256").update(data).digest("hex");

export const uriEncode = (text: string): string =>
  encodeURIComponent(text).replace(/[!'()*]/g, (mark) => `%${Buffer.from(mark).toString("hex").toUpperCase()}`);

function canonicalRequest({ method, url, headers }: Request, names: string, { service, payloadHash }: Scope): string {
  const { pathname, searchParams } = new URL(url);
  // S3 takes a path as it is. The others drop its empty steps, and encode it a second time.
  const steps =
    service === "s3" ? pathname.split("/").map(decodeURIComponent) : pathname.replace(/\/+/g, "/").split("/");
  const query = [...searchParams].map((pair) => pair.map(uriEncode).join("\0")).sort();
  const lines = names.split(";").map((name) => `${name}:${headers.get(name)?.replace(/\s+/g, " ")}\n`);
  const path = steps.map(uriEncode).join("/");
  return [method, path, query.join("&").replaceAll("\0", "="), lines.join(""), names, payloadHash].join("\n");
}

/** The key that signed `request`. */
export function verifySignature<Found extends Key>(request: Request, scope: Scope, keys: Map<string, Found>): Found {
  const { headers } = request;
  const [, id, credential = "", names = "", signature] = AUTHORIZATION.exec(headers.get("authorization") ?? "") ?? [];
  if (!id) throw new Refusal(403, "AccessDenied", "The request is not signed.");
  const key = keys.get(id);
  if (!key || (headers.get("x-amz-security-token") ?? undefined) !== key.sessionToken) {
    throw new Refusal(403, "InvalidAccessKeyId", "The access key or its session token does not exist.");
  }

  const time = headers.get("x-amz-date") ?? "";
  const signedAt = Date.parse(time.replace(/^(\d{4})(\d\d)(\d\dT\d\d)(\d\d)/, "$1-$2-$3:$4:"));
  if (!(Math.abs(signedAt - Date.now()) < ALLOWED_SKEW_MS)) {
    throw new Refusal(403, "RequestTimeTooSkewed", "The time of the request is too far from now.");
  }
  const expected = [time.slice(0, 8), scope.region, scope.service, "aws4_request"];
  if (credential !== expected.join("/")) {
    throw new Refusal(400, "AuthorizationHeaderMalformed", `The credential's scope must be ${expected.join("/")}.`);
  }
  const unsigned = [...headers.keys()].find((name) => /^(host$|x-amz-)/.test(name) && !names.split(";").includes(name));
  if (unsigned) throw new Refusal(403, "AccessDenied", `The header ${unsigned} is not signed.`);

  const toSign = ["AWS4-HMAC-SHA256", time, credential, sha256(canonicalRequest(request, names, scope))].join("\n");
  let digest: Buffer = Buffer.from(`AWS4${key.secretAccessKey}`);
  for (const step of [...expected, toSign]) digest = createHmac("sha256", digest).update(step).digest();
  if (digest.toString("hex") === signature) return key;
  throw new Refusal(403, "SignatureDoesNotMatch", "The signature is not the one that this key gives.");
}

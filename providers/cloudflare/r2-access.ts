import { createHash } from "node:crypto";
import type { Access } from "../../src/plan/plan.ts";

export const R2_DOMAIN = "r2.cloudflarestorage.com";

/** "Workers R2 Storage Bucket Item Read" and "Write". The ids are the same in every account; Write includes Read. */
export const PERMISSION_GROUPS: Record<Access, string> = {
  read: "6a018a9f2fc74eb6b293b0c548f38b39",
  write: "2efd5506f9c8494dacb1fa10a3e7d5b6",
};

/** How a token's policy names a bucket. */
export function bucketScope(accountId: string, bucket: string): string {
  return `com.cloudflare.edge.r2.bucket.${accountId}_default_${bucket}`;
}

/** To the S3 API, a token's id is the access key and this is the secret. */
export function s3Secret(tokenValue: string): string {
  return createHash("sha256").update(tokenValue).digest("hex");
}

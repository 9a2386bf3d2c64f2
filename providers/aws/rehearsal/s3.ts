import { join } from "node:path";
import { type Graph, resourcesOfType } from "../../../src/engine/graph/graph.ts";
import { TYPES } from "../resource-facts.ts";
import { openBucketFolder } from "./bucket-folder.ts";
import type { Iam } from "./iam.ts";
import { Refusal } from "./refusal.ts";
import { listObjects } from "./s3-listing.ts";
import { OBJECT_OPERATIONS, type ObjectRequest } from "./s3-objects.ts";
import { element, xmlResponse } from "./s3-xml.ts";

export const S3_HOST = /^(?:(.+)\.)?s3\.([\w-]+)\.amazonaws\.com$/;
const MAX_KEY_BYTES = 1024;

export interface S3 {
  apply(graph: Graph): void;
  answer(request: Request, iam: Iam): Promise<Response>;
}

/** The part of S3 that directories use, on folders under `dataDir`. */
export function openS3(dataDir: string): S3 {
  const opened = new Map<string, Pick<ObjectRequest, "folder" | "uploads">>();
  let regions = new Map<string, string>();

  function answer(request: Request, iam: Iam): Response | Promise<Response> {
    const { hostname, pathname, searchParams: query } = new URL(request.url);
    const [, subdomain, region = ""] = S3_HOST.exec(hostname) ?? [];
    const steps = pathname.split("/").slice(1).map(decodeURIComponent);
    const [name, key] = [subdomain ?? steps.shift() ?? "", steps.join("/")];
    const payloadHash = request.headers.get("x-amz-content-sha256") ?? "";
    const caller = iam.authenticate(request, { service: "s3", region, payloadHash });

    const bucket = regions.has(name) ? opened.get(name) : undefined;
    if (!bucket) throw new Refusal(404, "NoSuchBucket", `The bucket ${name} does not exist.`);
    if (regions.get(name) !== region) throw new Refusal(301, "PermanentRedirect", "The bucket is in another region.");
    if (Buffer.byteLength(key) > MAX_KEY_BYTES) throw new Refusal(400, "KeyTooLongError", "The key is too long.");
    const arn = `arn:aws:s3:::${name}`;
    if (!key && request.method === "GET" && query.get("list-type") === "2") {
      caller.demand("s3:ListBucket", arn);
      return listObjects(bucket.folder, query);
    }

    const known = OBJECT_OPERATIONS[[request.method, ...[...query.keys()].sort()].join(" ")];
    if (!key || !known || request.headers.has("x-amz-copy-source")) {
      throw new Refusal(400, "NotImplemented", "The rehearsal does not serve this operation of S3.");
    }
    const [action, operation] = known;
    caller.demand(action, `${arn}/${key}`);
    // S3 admits that a key is missing only to those who may list the bucket.
    if (action === "s3:GetObject" && !bucket.folder.objects.has(key)) caller.demand("s3:ListBucket", arn);
    return operation({ request, key, query, ...bucket });
  }

  return {
    apply(graph) {
      const buckets = resourcesOfType<{ bucket: string; region: string }>(graph, TYPES.bucket);
      regions = new Map(buckets.map(({ bucket, region }) => [bucket, region]));
      for (const name of regions.keys()) {
        if (!opened.has(name)) opened.set(name, { folder: openBucketFolder(join(dataDir, name)), uploads: new Map() });
      }
    },
    async answer(request, iam) {
      try {
        return await answer(request, iam);
      } catch (error) {
        if (!(error instanceof Refusal)) throw error;
        if (request.body && !request.bodyUsed) await request.body.pipeTo(new WritableStream());
        return xmlResponse("Error", [element("Code", error.code), element("Message", error.message)], error.status);
      }
    },
  };
}

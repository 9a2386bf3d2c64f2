import { randomUUID } from "node:crypto";
import { createReadStream, openSync } from "node:fs";
import { Readable } from "node:stream";
import type { BucketFolder, Content } from "./bucket-folder.ts";
import { Refusal } from "./refusal.ts";
import { element, xmlResponse } from "./s3-xml.ts";

export interface ObjectRequest {
  request: Request;
  key: string;
  query: URLSearchParams;
  folder: BucketFolder;
  /** The bucket's multipart uploads, by id. */
  uploads: Map<string, { key: string; type: string; parts: Map<number, Content> }>;
}

type Operation = (request: ObjectRequest) => Response | Promise<Response>;

const MIN_PART_BYTES = 5 * 2 ** 20;
const MAX_PARTS = 10_000;

const typeOf = ({ headers }: Request): string => headers.get("content-type") ?? "binary/octet-stream";
const preconditionFailed = (): Refusal => new Refusal(412, "PreconditionFailed", "A precondition does not hold.");

function receive({ request, folder }: ObjectRequest): Promise<Content> {
  if (request.headers.has("content-length")) return folder.receive(request.body ?? []);
  throw new Refusal(411, "MissingContentLength", "The Content-Length header is required.");
}

function uploadOf({ uploads, query, key }: ObjectRequest): { type: string; parts: Map<number, Content> } {
  const upload = uploads.get(query.get("uploadId") ?? "");
  if (upload?.key === key) return upload;
  throw new Refusal(404, "NoSuchUpload", "The upload does not exist.");
}

const getObject: Operation = ({ request, key, folder }) => {
  const object = folder.objects.get(key);
  if (!object) throw new Refusal(404, "NoSuchKey", "The key does not exist.");
  if ((request.headers.get("if-match") ?? object.etag) !== object.etag) throw preconditionFailed();
  const [range, first, last] = /^bytes=(\d+)-(\d*)$/.exec(request.headers.get("range") ?? "") ?? [];
  const [start, end] = [Number(first ?? 0), Math.min(Number(last || Number.POSITIVE_INFINITY), object.size - 1)];
  if (range && start > end) throw new Refusal(416, "InvalidRange", "The range is not in the object.");
  const headers = {
    etag: object.etag,
    "last-modified": new Date(object.lastModified).toUTCString(),
    "content-type": object.type,
    "content-length": String(end - start + 1),
    ...(range && { "content-range": `bytes ${start}-${end}/${object.size}` }),
  };
  const init = { status: range ? 206 : 200, headers };
  if (request.method === "HEAD" || object.size === 0) return new Response(null, init);
  // Opened at once, so that a reader keeps its version when the object is replaced.
  const file = createReadStream("", { fd: openSync(folder.pathOf(object), "r"), start, end });
  return new Response(Readable.toWeb(file) as ReadableStream, init);
};

const putObject: Operation = async (call) => {
  const { request, key, folder } = call;
  const content = await receive(call);
  if (request.headers.get("if-none-match") === "*" && folder.objects.has(key)) {
    folder.discard(content);
    throw preconditionFailed();
  }
  folder.put(key, content, typeOf(request));
  return new Response(null, { headers: { etag: content.etag } });
};

const deleteObject: Operation = ({ key, folder }) => {
  folder.delete(key);
  return new Response(null, { status: 204 });
};

const createUpload: Operation = ({ request, key, uploads }) => {
  const id = `${randomUUID()}+/=`;
  uploads.set(id, { key, type: typeOf(request), parts: new Map() });
  return xmlResponse("InitiateMultipartUploadResult", [element("UploadId", id)]);
};

const uploadPart: Operation = async (call) => {
  const [{ parts }, number] = [uploadOf(call), Number(call.query.get("partNumber"))];
  if (!(number >= 1 && number <= MAX_PARTS)) throw new Refusal(400, "InvalidArgument", "No such part number.");
  const content = await receive(call);
  call.folder.discard(parts.get(number));
  parts.set(number, content);
  return new Response(null, { headers: { etag: content.etag } });
};

const abortUpload: Operation = (call) => {
  for (const part of uploadOf(call).parts.values()) call.folder.discard(part);
  call.uploads.delete(call.query.get("uploadId") ?? "");
  return new Response(null, { status: 204 });
};

const completeUpload: Operation = async (call) => {
  const { request, key, folder } = call;
  const upload = uploadOf(call);
  const listed = (await request.text()).match(/<Part>.*?<\/Part>/gs) ?? [];
  const parts = listed.map((xml, index) => {
    const part = upload.parts.get(Number(/<PartNumber>(\d+)/.exec(xml)?.[1]));
    if (!part || !xml.includes(part.etag.slice(1, -1))) throw new Refusal(400, "InvalidPart", "A part is missing.");
    if (index === listed.length - 1 || part.size >= MIN_PART_BYTES) return part;
    throw new Refusal(400, "EntityTooSmall", "Every part but the last must have 5 MiB or more.");
  });
  async function* joined(): AsyncGenerator<Uint8Array> {
    for (const part of parts) yield* createReadStream(folder.pathOf(part), { highWaterMark: 2 ** 20 });
  }
  const content = await folder.receive(joined());
  folder.put(key, content, upload.type);
  await abortUpload(call);
  return xmlResponse("CompleteMultipartUploadResult", [element("ETag", content.etag)]);
};

/** By method and sorted query keys, each with the IAM action that it needs. */
export const OBJECT_OPERATIONS: Record<string, [action: string, operation: Operation]> = {
  HEAD: ["s3:GetObject", getObject],
  GET: ["s3:GetObject", getObject],
  PUT: ["s3:PutObject", putObject],
  DELETE: ["s3:DeleteObject", deleteObject],
  "POST uploads": ["s3:PutObject", createUpload],
  "PUT partNumber uploadId": ["s3:PutObject", uploadPart],
  "POST uploadId": ["s3:PutObject", completeUpload],
  "DELETE uploadId": ["s3:AbortMultipartUpload", abortUpload],
};

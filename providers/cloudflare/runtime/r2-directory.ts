import type { DirectoryDriver } from "../../../src/runtime/directories/driver.ts";
import { multipartDraft, type Upload } from "../../../src/runtime/directories/multipart-draft.ts";
import type { DriverContext } from "../../../src/runtime/host.ts";
import { readOnlyError } from "../../../src/runtime/store-access.ts";
import { nativeBinding } from "./native-binding.ts";
import type { R2Bucket, R2Part, R2Upload } from "./platform.ts";
import { atWriteRate } from "./write-rate.ts";

function uploadTo(bucket: R2Bucket, key: string): Upload {
  const parts: R2Part[] = [];
  let upload: R2Upload | undefined;
  return {
    put: (bytes) => atWriteRate(() => bucket.put(key, bytes)),
    async part(number, bytes) {
      upload ??= await bucket.createMultipartUpload(key);
      parts[number - 1] = await upload.uploadPart(number, bytes);
    },
    complete: () => atWriteRate(async () => upload?.complete(parts)),
    abort: async () => upload?.abort(),
  };
}

export function r2Directory(context: DriverContext): DirectoryDriver {
  const bucket = nativeBinding<R2Bucket>(context);
  return {
    async head(key) {
      const object = await bucket.head(key);
      return object ? { size: object.size, lastModified: +object.uploaded, version: object.etag } : undefined;
    },
    async hasFolder(prefix) {
      const page = await bucket.list({ prefix, limit: 1 });
      return page.truncated || page.objects.length > 0;
    },
    read: async (key, offset, end, etagMatches) =>
      (await bucket.get(key, { range: { offset, length: end - offset }, onlyIf: { etagMatches } }))?.body,
    create: (key) => atWriteRate(() => bucket.put(key, "", { onlyIf: { etagDoesNotMatch: "*" } })),
    draft: async (key) => multipartDraft(uploadTo(bucket, key)),
    delete: (key) => atWriteRate(() => bucket.delete(key)),
    async list(prefix, cursor) {
      const page = await bucket.list({ prefix, cursor, delimiter: "/" });
      return { keys: [...page.objects.map(({ key }) => key), ...page.delimitedPrefixes], cursor: page.cursor };
    },
    get native() {
      if (context.access === "read") throw readOnlyError("directory", context.name);
      return bucket;
    },
  };
}

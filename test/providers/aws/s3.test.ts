import { afterAll, afterEach, beforeEach, describe, expect, it, vi } from "vitest";
import { s3Directory } from "../../../providers/aws/runtime/s3-directory.ts";
import { directorySuite } from "../../drivers/directory-suite.ts";
import { startMiniflareS3 } from "../../support/miniflare-s3.ts";
import { boundStores } from "./bound-stores.ts";

const BUCKETS = 14;
const { writers, readers, route, restart } = await boundStores("directories", BUCKETS);
const connect = (settings, access: "read" | "write" = "write") =>
  s3Directory({ name: "files", access, settings, host: { variables: {}, bindings: {} } });

afterEach(() => vi.unstubAllGlobals());

describe("on the rehearsal's S3, with the key that the Graph gives", () => {
  let used = 2;
  beforeEach(() => void route());
  directorySuite({ driver: s3Directory, fresh: () => writers[used++] });

  it("refuses a wrong secret, another bucket's key, another region and no signature", async () => {
    const [own, { accessKeyId, secretAccessKey }] = writers;
    await expect(connect({ ...own, secretAccessKey }).list("")).rejects.toThrow("SignatureDoesNotMatch");
    await expect(connect({ ...own, accessKeyId, secretAccessKey }).list("")).rejects.toThrow("s3:ListBucket");
    await expect(connect({ ...own, region: "us-east-1" }).list("")).rejects.toThrow("AuthorizationHeaderMalformed");
    expect((await fetch(`${own.endpoint}/a`)).status).toBe(403);
  });

  it("lets a reader's key read, and never write, whatever its driver believes", async () => {
    await connect(writers[0]).create("a");
    const reader = connect(readers[0], "write");
    expect(await reader.head("a")).toMatchObject({ size: 0 });
    await expect(reader.create("b")).rejects.toThrow("not authorized to perform s3:PutObject");
    await expect(reader.delete("a")).rejects.toThrow("not authorized to perform s3:DeleteObject");
  });

  it("gives `raw` a signing fetch, and keeps objects between runs", async () => {
    const raw = (access) => connect(writers[1], access).native as { fetch: typeof fetch };
    await raw("write").fetch("a.txt", { method: "PUT", body: "kept", headers: { "x-amz-meta-by": "me" } });
    await restart();
    expect(await (await raw("read").fetch("a.txt")).text()).toBe("kept");
    await expect(raw("read").fetch("a.txt", { method: "DELETE" })).rejects.toThrow("read-only");
  });

  it("tries again after a passing failure", async () => {
    const answers = [new Response("<Error><Code>SlowDown</Code></Error>", { status: 503 })];
    const routed = fetch;
    vi.stubGlobal("fetch", (url, init) => answers.pop() ?? routed(url, init));
    await connect(writers[0]).create("again");
    expect([answers, await connect(writers[0]).head("again")]).toMatchObject([[], { size: 0 }]);
  });

  it("looks nowhere for credentials that it was not given", () => {
    expect(() => connect({ ...writers[0], accessKeyId: undefined })).toThrow("bound without credentials");
  });
});

describe("on miniflare's S3, which others wrote", async () => {
  const ids = Array.from({ length: BUCKETS }, (_, index) => `bucket-${index}`);
  const server = await startMiniflareS3(ids);
  afterAll(server.close);
  directorySuite({ driver: s3Directory, fresh: () => server.bucket(ids.pop()) });
});

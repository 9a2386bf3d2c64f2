import { expect, it } from "vitest";
import { r2Directory } from "../../../providers/cloudflare/runtime/r2-directory.ts";
import { directoryStore } from "../../../src/runtime/directories/store.ts";
import { freshStore } from "../../drivers/backend.ts";
import { directorySuite, load, save } from "../../drivers/directory-suite.ts";
import { miniflareStores } from "./miniflare-stores.ts";
import { bucketRelay, remoteBucket } from "./remote-bucket.ts";

const { miniflare, nextName } = miniflareStores("r2Buckets", bucketRelay);
const native = {};
const backend = {
  driver: r2Directory,
  native,
  async fresh() {
    native.store = remoteBucket(await miniflare.ready, nextName());
    return {};
  },
};

directorySuite(backend);

it("writes a new file though R2 refuses a second write within a second", async () => {
  const store = await freshStore(backend);
  const bucket = native.store;
  let puts = 0;
  async function put(...args) {
    if (++puts === 2) throw new Error("put: Reduce your concurrent request rate for the same object. (10058)");
    return bucket.put(...args);
  }
  native.store = { ...bucket, put };
  const root = store.bind(directoryStore);
  await save(root, "a", "kept");
  expect([await load(root, "a"), puts]).toEqual(["kept", 3]);
});

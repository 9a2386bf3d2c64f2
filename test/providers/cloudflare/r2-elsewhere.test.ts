import { beforeAll, expect, test, vi } from "vitest";
import { s3Directory } from "../../../providers/aws/runtime/s3-directory.ts";
import { R2_DOMAIN, s3Secret } from "../../../providers/cloudflare/r2-access.ts";
import { TYPES } from "../../../providers/cloudflare/resource-facts.ts";
import { resourcesOfType } from "../../../src/engine/graph/graph.ts";
import { rehearse } from "../../support/cloud.ts";
import { project } from "../../support/project.ts";

const app = project({
  "waybill.yaml": `name: shop
services:
  writer: { entry: api.js, uses: { uploads: write } }
  reader: { entry: api.js, uses: { uploads: read } }
directories:
  uploads: {}
  private: {}
stacks: { prod: { target: vercel, cloudflare: {} } }
`,
  "api.js": `export async function onFetch({ request, env }) {
  const create = request.method === "PUT";
  const handle = await env.uploads.getFileHandle(decodeURIComponent(new URL(request.url).pathname.slice(1)), { create });
  if (create) await new Blob([new Uint8Array(9_000_000), await request.text()]).stream().pipeTo(await handle.createWritable());
  return new Response((await handle.getFile()).slice(9_000_000));
}`,
});

let stage: Awaited<ReturnType<typeof rehearse>>;
beforeAll(async () => {
  stage = await rehearse(app, "prod");
  vi.stubGlobal("fetch", stage.network.fetch);
});

/** The driver as a service would have it, but with no guard of Waybill's own. */
function driverOf(service: string, directory: string, change = {}) {
  const token = resourcesOfType(stage.graph, TYPES.token).find(({ owner }) => owner.identity === service);
  const { name } = resourcesOfType(stage.graph, TYPES.bucket).find(({ owner }) => owner.identity === directory);
  const place = { endpoint: `https://${token.accountId}.${R2_DOMAIN}/${name}`, bucket: name, region: "auto" };
  const settings = { ...place, accessKeyId: token.id, secretAccessKey: s3Secret(token.value), ...change };
  return s3Directory({ name: directory, access: "write", settings, host: { variables: {}, bindings: {} } });
}

test("services on another vendor share a bucket, in a Graph with no Worker", async () => {
  const body = "the end of a file of two parts";
  const name = encodeURIComponent("a b+é?.txt");
  expect((await fetch(`${stage.services.writer.url}/${name}`, { method: "PUT", body })).status).toBe(200);
  expect(await (await fetch(`${stage.services.reader.url}/${name}`)).text()).toBe(body);
  expect((await driverOf("reader", "uploads").list("")).keys).toEqual(["a b+é?.txt"]);
});

test("a token opens its own bucket alone, with its own access alone", async () => {
  await expect(driverOf("reader", "uploads").create("new")).rejects.toThrow(/AccessDenied/);
  await expect(driverOf("writer", "private").list("")).rejects.toThrow(/AccessDenied/);
  await expect(driverOf("writer", "uploads", { secretAccessKey: "wrong" }).list("")).rejects.toThrow(
    /SignatureDoesNotMatch/,
  );
  await expect(driverOf("writer", "uploads", { accessKeyId: "unknown" }).list("")).rejects.toThrow(/Unauthorized/);
});

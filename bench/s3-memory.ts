// Streams a large file into the rehearsal's S3 and out again, and reports the client's peak memory.
// Usage: node scripts/build.ts && node bench/s3-memory.ts [MiB]
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { iamOf } from "../providers/aws/rehearsal/iam.ts";
import { openS3 } from "../providers/aws/rehearsal/s3.ts";
import { TYPES } from "../providers/aws/resource-facts.ts";
import type { GraphResource } from "../src/engine/graph/graph.ts";
import { compiledModule } from "../src/package-files.ts";
import { answerWith, listenOnLoopback } from "../src/rehearsal/loopback.ts";

const mebibytes = Number(process.argv[2] ?? 1024);
const endpoint = "https://bench.s3.us-east-1.amazonaws.com";
const settings = { endpoint, bucket: "bench", region: "us-east-1", accessKeyId: "bench", secretAccessKey: "bench" };

const resource = (type: string, inputs: GraphResource["inputs"]): GraphResource =>
  ({ urn: "", type, inputs, outputs: {} }) as GraphResource;
const policy = JSON.stringify({ Statement: [{ Effect: "Allow", Action: "s3:*", Resource: "*" }] });
const graph = {
  resources: [
    resource(TYPES.bucket, { bucket: "bench", region: "us-east-1" }),
    resource(TYPES.user, { name: "bench" }),
    resource(TYPES.userPolicy, { user: "bench", policy }),
    resource(TYPES.accessKey, { user: "bench", id: "bench", secret: "bench" }),
  ],
};

const folder = mkdtempSync(join(tmpdir(), "waybill-bench-"));
const [s3, iam] = [openS3(folder), iamOf(graph, console.error)];
s3.apply(graph);
const server = await listenOnLoopback(
  (request, response) => void answerWith((call) => s3.answer(call, iam), endpoint, request, response),
);

// Each direction has a process of its own, with the compiled driver alone, so that only the client's memory is counted.
const client = `
  import { createHash } from "node:crypto";
  import { s3Directory } from ${JSON.stringify(compiledModule("providers/aws/runtime/s3-directory"))};
  import { setHost } from ${JSON.stringify(compiledModule("src/runtime/current-host"))};
  import { directoryStore } from ${JSON.stringify(compiledModule("src/runtime/directories/store"))};
  const plain = fetch;
  globalThis.fetch = (url, init) => plain(url.replace("${endpoint}", "${server.origin}"), init);
  setHost({ variables: {}, bindings: { files: ${JSON.stringify(settings)} } });
  const root = directoryStore({ name: "files", access: "write", driver: s3Directory }).value();
  const report = (step) => console.log(step, Math.round(process.resourceUsage().maxRSS * 1024 / 1e6), "MB at the peak");
  const chunkAt = (index) => new Uint8Array(65536).fill(index % 251);
  const handle = await root.getFileHandle("large", { create: true });
  report("Node ${process.versions.node}, idle:");
`;
const upload = `
  async function* chunks() {
    for (let index = 0; index < ${mebibytes} * 16; index++) yield chunkAt(index);
  }
  await ReadableStream.from(chunks()).pipeTo(await handle.createWritable());
  report("${mebibytes} MiB in:");
`;
const download = `
  const [sent, received] = [createHash("sha1"), createHash("sha1")];
  for await (const chunk of new Response(await handle.getFile()).body) received.update(chunk);
  report("${mebibytes} MiB out:");
  for (let index = 0; index < ${mebibytes} * 16; index++) sent.update(chunkAt(index));
  if (sent.digest("hex") !== received.digest("hex")) throw new Error("The file changed.");
`;
const baseline = `
  const { native } = s3Directory({ name: "files", access: "read", settings: ${JSON.stringify(settings)} });
  for await (const _ of (await native.fetch("large")).body);
  report("${mebibytes} MiB out, by one bare fetch:");
`;
for (const step of [upload, download, baseline]) {
  const child = spawn(process.execPath, ["--input-type=module", "--eval", client + step], { stdio: "inherit" });
  const [code] = await once(child, "exit");
  process.exitCode ||= code;
}
await server.close();
rmSync(folder, { recursive: true });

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

// A process of its own, with the compiled driver alone, so that only the client's memory is counted.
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
  const [sent, received] = [createHash("sha1"), createHash("sha1")];
  async function* chunks() {
    for (let index = 0; index < ${mebibytes} * 16; index++) {
      const chunk = new Uint8Array(65536).fill(index % 251);
      sent.update(chunk);
      yield chunk;
    }
  }
  const handle = await root.getFileHandle("large", { create: true });
  report("Node ${process.versions.node}, idle:");
  await ReadableStream.from(chunks()).pipeTo(await handle.createWritable());
  report("${mebibytes} MiB in:");
  for await (const chunk of new Response(await handle.getFile()).body) received.update(chunk);
  report("and out again:");
  if (sent.digest("hex") !== received.digest("hex")) throw new Error("The file changed.");
`;
const child = spawn(process.execPath, ["--input-type=module", "--eval", client], { stdio: "inherit" });
[process.exitCode] = await once(child, "exit");
await server.close();
rmSync(folder, { recursive: true });

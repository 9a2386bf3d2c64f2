import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type {
  ServerDataOutputs,
  ServerInputs,
  ServerOutputs,
} from "../../providers/local/infra/data/server-resource.ts";
import type { ManagedResource } from "../../src/engine/plugin/managed-resource.ts";

/** An empty store in a temporary folder, provisioned as a deploy does it. `readUrl` cannot write. */
export async function startStoreServer(
  data: ManagedResource<ServerInputs, ServerDataOutputs>,
  server: ManagedResource<ServerInputs, ServerOutputs>,
) {
  const context = { root: await mkdtemp(join(tmpdir(), "waybill server-")), status() {} };
  const inputs = { path: "store" };
  await data.create(inputs, context);
  const outputs = await server.create(inputs, context);
  async function stop() {
    await server.delete({ ...inputs, ...outputs }, context);
    await rm(context.root, { recursive: true, force: true });
  }
  return { url: outputs.url, readUrl: outputs.readUrl, stop };
}

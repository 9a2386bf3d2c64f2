import { once } from "node:events";
import { request as httpRequest, type IncomingMessage } from "node:http";
import { buffer } from "node:stream/consumers";
import { messageOf } from "../../../src/errors.ts";
import { type LoopbackServer, listenOnLoopback } from "../../../src/rehearsal/loopback.ts";
import { MIRROR_HOST, MIRROR_PATH } from "../runtime/layout.ts";
import type { DeployedService } from "./deployed-services.ts";
import { saveEntry } from "./saved-kv.ts";

export interface MirroredService {
  service: DeployedService;
  origin: string;
}

async function repeatAt(origin: string, path: string, value?: Uint8Array): Promise<void> {
  const options = { method: value ? "PUT" : "DELETE", path, headers: { host: MIRROR_HOST }, agent: false };
  const [response] = await once(httpRequest(origin, options).end(value), "response");
  await buffer(response);
}

/** Saves each KV write that a service reports, and repeats it at the others that link the same store. */
export function openMirror(dataDir: string, running: () => MirroredService[]): Promise<LoopbackServer> {
  async function mirror(request: IncomingMessage): Promise<void> {
    const [link = "", ...parts] = (request.url ?? "").slice(MIRROR_PATH.length).split("/");
    const key = parts.join("/");
    const writer = running().find(({ service }) => service.key === request.headers.host);
    const storeId = writer?.service.kvStores[link];
    if (!storeId) throw new Error(`No running service links "${link}".`);
    const value = request.method === "PUT" ? await buffer(request) : undefined;
    saveEntry(dataDir, storeId, key, value);
    for (const { service, origin } of running().filter((other) => other.service !== writer.service)) {
      const shared = Object.keys(service.kvStores).find((name) => service.kvStores[name] === storeId);
      if (shared) await repeatAt(origin, `${MIRROR_PATH}${shared}/${key}`, value);
    }
  }
  return listenOnLoopback((request, response) => {
    mirror(request).then(
      () => response.writeHead(204).end(),
      (error) => response.writeHead(500).end(messageOf(error)),
    );
  });
}

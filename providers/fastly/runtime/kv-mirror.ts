// Viceroy keeps a KV store in the memory of one process. So that a rehearsal can save it, and share it between
// services, each write is reported to a backend that no deployed service has.
import { Backend } from "fastly:backend";
import { KVStore } from "fastly:kv-store";
import { MIRROR_BACKEND, MIRROR_HOST, MIRROR_PATH } from "./layout.ts";

/** No `value` means that the key was deleted. */
export async function mirrorWrite(link: string, key: string, value?: Uint8Array): Promise<void> {
  if (!Backend.exists(MIRROR_BACKEND)) return;
  const init = { method: value ? "PUT" : "DELETE", body: value, backend: MIRROR_BACKEND };
  await fetch(`http://${MIRROR_HOST}${MIRROR_PATH}${link}/${key}`, init as RequestInit);
}

async function repeatWrite(request: Request, path: string): Promise<Response> {
  const [link = "", ...parts] = path.split("/");
  const [store, key] = [new KVStore(link), parts.join("/")];
  await (request.method === "PUT" ? store.put(key, await request.arrayBuffer()) : store.delete(key));
  return new Response(null, { status: 204 });
}

/** Takes in another service's write. */
export function answerMirror(request: Request): Promise<Response> | undefined {
  const prefix = `http://${MIRROR_HOST}${MIRROR_PATH}`;
  if (!request.url.startsWith(prefix) || !Backend.exists(MIRROR_BACKEND)) return undefined;
  return repeatWrite(request, request.url.slice(prefix.length));
}

// Runs on Deno. It unpacks the bundle that would be uploaded, and gives it the globals of Netlify's edge.
import { AsyncLocalStorage } from "node:async_hooks";
import process from "node:process";
import { pathToFileURL } from "node:url";
import "../../../src/rehearsal/preload.ts";
import type { NetlifyService } from "../runtime/adapter.ts";
import type { NetlifyContext, NetlifyGlobal } from "../runtime/platform.ts";
import { type EdgeJob, originFor, READY } from "./host-protocol.ts";

declare const Deno: {
  args: string[];
  env: NetlifyGlobal["env"];
  permissions: { revoke(permission: { name: string }): Promise<unknown> };
  serve(
    options: { hostname: string; port: number; onListen(address: { port: number }): void },
    handler: (request: Request) => Promise<Response>,
  ): unknown;
};

interface Eszip {
  loadESZIP(file: string): Promise<{ extract(folder: string): Promise<void> }>;
}

process.stdin.on("end", () => process.exit()).resume();

const { bundle, folder, eszipModule, cdnOrigin }: EdgeJob = JSON.parse(Deno.args[0] ?? "");
const { loadESZIP }: Eszip = await import(eszipModule);
await (await loadESZIP(bundle)).extract(folder);

// The bundle replaces these globals.
const { fetch: plainFetch, addEventListener: listen } = globalThis;
listen.call(globalThis, "unhandledrejection", (event: Event) => {
  event.preventDefault();
  console.error((event as Event & { reason: unknown }).reason);
});

const contexts = new AsyncLocalStorage<NetlifyContext>();
const Netlify: NetlifyGlobal = {
  env: Deno.env,
  get context() {
    return contexts.getStore() ?? null;
  },
};
Object.assign(globalThis, { Netlify });

await Deno.permissions.revoke({ name: "write" });
const entry: { default: NetlifyService["fetch"] } = await import(pathToFileURL(`${folder}/source/root/web.mjs`).href);
await Deno.permissions.revoke({ name: "read" });

function answer(received: Request): Promise<Response> {
  const address = received.url.replace(/^http:\/\/[^/]*/, () => originFor(received.headers.get("host")));
  const request = address === received.url ? received : new Request(address, received);
  const url = new URL(address);
  const context: NetlifyContext = {
    url,
    waitUntil: (work) => void work.catch(console.error),
    async next(onward = request) {
      const { origin, pathname, search } = new URL(onward.url);
      if (origin !== url.origin) throw new Error("An edge function can pass a request on only within its own site.");
      return plainFetch(cdnOrigin + pathname + search, { method: onward.method, headers: onward.headers });
    },
  };
  return contexts.run(context, () => entry.default(request, context));
}

Deno.serve(
  { hostname: "127.0.0.1", port: 0, onListen: ({ port }) => console.log(`${READY}http://127.0.0.1:${port}`) },
  answer,
);

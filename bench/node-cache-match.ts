// 1 KiB `caches.match` hits a second on the node target, as a ratio to Shovel's with the same handler. Needs `wrk`.
//   node scripts/build.ts && node bench/node-cache-match.ts [rounds] [seconds]
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { compare } from "./against-bare-node.ts";
import { ENTRY } from "./apps.ts";
import { run } from "./commands.ts";
import { freePort } from "./free-port.ts";
import { shovel } from "./peers.ts";

// A second miss is an error, which fails the run: only hits are measured.
const HANDLER = `
let missed = false;
async function answer(request) {
  if (request.method === "POST") return Response.json(process.cpuUsage());
  const cache = await self.caches.open("pages");
  const hit = await cache.match(request);
  if (hit) return hit;
  if (missed) return new Response("Missed again", { status: 500 });
  await cache.put(request, new Response("x".repeat(1024), { headers: { "content-type": "text/plain" } }));
  missed = true;
  return cache.match(request);
}
self.addEventListener("fetch", (event) => event.respondWith(answer(event.request)));`;

/** The source of a script that starts Shovel's build, and prints its URL. */
async function buildShovel(root: string): Promise<string> {
  const peer = await shovel(root);
  const port = Number(await freePort());
  writeFileSync(join(root, ENTRY), HANDLER);
  const config = { host: "127.0.0.1", port, logging: { loggers: [{ category: "shovel", level: "error" }] } };
  writeFileSync(join(root, "shovel.json"), JSON.stringify(config));
  await run(peer.command("build", ENTRY, "--platform=node"));
  const server = JSON.stringify(join(root, "dist/server/supervisor.js"));
  return `import(${server}).then(() => console.log("http://127.0.0.1:${port}"));`;
}

const folder = mkdtempSync(join(tmpdir(), "waybill-bench-"));
try {
  await compare({ rival: "Shovel", bare: await buildShovel(join(folder, "shovel")), handler: HANDLER });
} finally {
  rmSync(folder, { recursive: true });
}

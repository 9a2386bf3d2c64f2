// 1 KiB hits a second from `httpCache: true` on the node target, as a ratio to bare node:http. Needs `wrk`.
//   node scripts/build.ts && node bench/http-cache-hit.ts [rounds] [seconds]
import { compare } from "./against-bare-node.ts";

const HEADERS = `{ "content-type": "text/plain", "cache-control": "max-age=3600" }`;
const HANDLER = `export const onFetch = ({ request }) =>
  request.method === "POST" ? Response.json(process.cpuUsage()) : new Response("x".repeat(1024), { headers: ${HEADERS} });`;
const BARE = `
  const body = Buffer.alloc(1024, "x");
  const headers = { ...${HEADERS}, "content-length": body.length };
  const server = require("node:http").createServer((request, response) => {
    if (request.method === "POST") response.end(JSON.stringify(process.cpuUsage()));
    else response.writeHead(200, headers).end(body);
  });
  server.listen(0, "127.0.0.1", () => console.log("http://127.0.0.1:" + server.address().port));`;

async function check(url: string): Promise<void> {
  await (await fetch(url)).text();
  const response = await fetch(url);
  const isHit = response.headers.get("x-cache-status") === "HIT" && (await response.text()).length === 1024;
  if (!isHit) throw new Error("The service does not answer from its cache.");
}

await compare({ bare: BARE, handler: HANDLER, settings: { httpCache: true }, check });

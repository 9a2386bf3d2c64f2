// Requests a second of a built hello world on the node target, as a ratio to bare node:http. Needs `wrk`.
//   node scripts/build.ts && node bench/node-hello.ts [rounds] [seconds] [close]
import { compare } from "./against-bare-node.ts";

const HANDLER = `export const onFetch = ({ request }) =>
  request.method === "POST" ? Response.json(process.cpuUsage()) : new Response("Hello, world");`;
const BARE = `
  const server = require("node:http").createServer((request, response) => {
    response.setHeader("content-type", "text/plain;charset=UTF-8");
    response.end(request.method === "POST" ? JSON.stringify(process.cpuUsage()) : "Hello, world");
  });
  server.listen(0, "127.0.0.1", () => console.log("http://127.0.0.1:" + server.address().port));`;

await compare({ bare: BARE, handler: HANDLER });

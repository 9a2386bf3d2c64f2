// Requests a second of a built hello world on the node target, as a ratio to bare node:http. Needs `wrk`.
//   node scripts/build.ts && node bench/node-hello.ts [rounds] [seconds]
import { type ChildProcess, execFileSync, spawn } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { buildService } from "../src/bundle/build-service.ts";
import type { StackPlan } from "../src/plan/plan.ts";
import { planService } from "../src/plan/standalone.ts";

const HANDLER = `export const onFetch = () => new Response("Hello, world");`;
const BARE = `
  const server = require("node:http").createServer((request, response) => {
    response.setHeader("content-type", "text/plain;charset=UTF-8");
    response.end("Hello, world");
  });
  server.listen(0, "127.0.0.1", () => console.log("http://127.0.0.1:" + server.address().port));`;

const [rounds = 9, seconds = 2] = process.argv.slice(2).map(Number);
const children: ChildProcess[] = [];

async function buildHello(root: string): Promise<string> {
  writeFileSync(join(root, "app.js"), HANDLER);
  const stack: StackPlan = { project: "hello", stack: "local", target: "node", ephemeral: false, vendors: {} };
  const service = planService("api", { entry: "app.js", port: 0 }, stack, root);
  const logging = { sinks: {}, loggers: [] };
  const { directory } = await buildService({ paths: { root, appDir: root }, stack, service, stores: [], logging });
  return join(root, directory);
}

async function serve(...args: string[]): Promise<string> {
  const child = spawn(process.execPath, args, { stdio: ["ignore", "pipe", "inherit"] });
  children.push(child);
  for await (const line of createInterface({ input: child.stdout })) {
    const url = /http:\/\/127\.0\.0\.1:\d+/.exec(line)?.[0];
    if (url) return url;
  }
  throw new Error("A server did not start.");
}

function requestsPerSecond(url: string): number {
  const report = execFileSync("wrk", ["-t1", "-c32", `-d${seconds}s`, url], { encoding: "utf8" });
  if (/Non-2xx|Socket errors/.test(report)) throw new Error(`Requests failed:\n${report}`);
  return Number(/Requests\/sec:\s+([\d.]+)/.exec(report)?.[1]);
}

const root = mkdtempSync(join(tmpdir(), "waybill-bench-"));
try {
  const urls = { bare: await serve("-e", BARE), waybill: await serve(await buildHello(root)) };
  for (const url of Object.values(urls)) requestsPerSecond(url);

  const ratios: number[] = [];
  for (let round = 0; round < rounds; round++) {
    const rates = { bare: 0, waybill: 0 };
    const order = round % 2 ? (["bare", "waybill"] as const) : (["waybill", "bare"] as const);
    for (const name of order) rates[name] = requestsPerSecond(urls[name]);
    ratios.push(rates.waybill / rates.bare);
    console.log(`node:http ${rates.bare.toFixed(0)}/s, Waybill ${rates.waybill.toFixed(0)}/s`);
  }
  const sorted = ratios.sort((a, b) => a - b).map((ratio) => ratio.toFixed(2));
  console.log(
    `Ratio on Node ${process.versions.node}: median ${sorted[rounds >> 1]}, ${sorted[0]} to ${sorted.at(-1)}`,
  );
} finally {
  for (const child of children) child.kill();
  rmSync(root, { recursive: true });
}

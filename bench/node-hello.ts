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

// Each server answers a POST with the processor time that it has used.
const HANDLER = `export const onFetch = ({ request }) =>
  request.method === "POST" ? Response.json(process.cpuUsage()) : new Response("Hello, world");`;
const BARE = `
  const server = require("node:http").createServer((request, response) => {
    response.setHeader("content-type", "text/plain;charset=UTF-8");
    response.end(request.method === "POST" ? JSON.stringify(process.cpuUsage()) : "Hello, world");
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

async function cpuSeconds(url: string): Promise<number> {
  const response = await fetch(url, { method: "POST", headers: { connection: "close" } });
  const { user, system } = (await response.json()) as NodeJS.CpuUsage;
  return (user + system) / 1e6;
}

/** Requests a second, by the clock and by the server's processor time, which other programs disturb less. */
async function measure(url: string): Promise<{ clock: number; cpu: number }> {
  const before = await cpuSeconds(url);
  const report = execFileSync("wrk", ["-t1", "-c32", `-d${seconds}s`, url], { encoding: "utf8" });
  if (/Non-2xx|Socket errors/.test(report)) throw new Error(`Requests failed:\n${report}`);
  const requests = Number(/(\d+) requests in/.exec(report)?.[1]);
  const clock = Number(/Requests\/sec:\s+([\d.]+)/.exec(report)?.[1]);
  return { clock, cpu: requests / ((await cpuSeconds(url)) - before) };
}

function summary(ratios: number[]): string {
  const sorted = ratios.toSorted((a, b) => a - b).map((ratio) => ratio.toFixed(2));
  return `median ${sorted[sorted.length >> 1]}, from ${sorted[0]} to ${sorted.at(-1)}`;
}

const root = mkdtempSync(join(tmpdir(), "waybill-bench-"));
try {
  const urls = { bare: await serve("-e", BARE), waybill: await serve(await buildHello(root)) };
  for (const url of Object.values(urls)) await measure(url);

  const ratios = { clock: [] as number[], cpu: [] as number[] };
  for (let round = 0; round < rounds; round++) {
    const early = round % 2 ? await measure(urls.bare) : undefined;
    const waybill = await measure(urls.waybill);
    const bare = early ?? (await measure(urls.bare));
    ratios.clock.push(waybill.clock / bare.clock);
    ratios.cpu.push(waybill.cpu / bare.cpu);
    console.log(`node:http ${bare.clock.toFixed(0)}/s, Waybill ${waybill.clock.toFixed(0)}/s`);
  }
  console.log(`Waybill / node:http on Node ${process.versions.node}`);
  console.log(`  by the clock:      ${summary(ratios.clock)}\n  by processor time: ${summary(ratios.cpu)}`);
} finally {
  for (const child of children) child.kill();
  rmSync(root, { recursive: true });
}

import { type ChildProcess, execFileSync, spawn, spawnSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { buildService } from "../src/bundle/build-service.ts";
import type { StackPlan } from "../src/plan/plan.ts";
import { planService } from "../src/plan/standalone.ts";

/** Each server answers a POST with the processor time that it has used. */
export interface Contest {
  /** The source of a node:http server that prints its URL. */
  bare: string;
  /** Its name, if it is more than node:http. */
  rival?: string;
  handler: string;
  settings?: Partial<Parameters<typeof planService>[1]>;
  /** Throws unless the warmed-up service does what is to be measured. */
  check?(url: string): Promise<void>;
}

const WARM_UP_REQUESTS = 40_000;
const [rounds = 9, seconds = 2] = process.argv.slice(2).map(Number);
/** Whether each request has a connection of its own. */
const closing = process.argv[4] === "close";
const children: ChildProcess[] = [];

const canPin = spawnSync("taskset", ["-c", "1", "true"]).status === 0;

/** A core each for the server and for wrk. Left to the scheduler, a request's cost doubles from round to round. */
function onCore(core: number, program: string, args: string[]): [string, string[]] {
  return canPin ? ["taskset", ["-c", String(core), program, ...args]] : [program, args];
}

async function build(root: string, { handler, settings }: Contest): Promise<string> {
  writeFileSync(join(root, "app.js"), handler);
  const stack: StackPlan = { project: "hello", stack: "local", target: "node", ephemeral: false, vendors: {} };
  const service = planService("api", { entry: "app.js", port: 0, ...settings }, stack, root);
  const logging = { sinks: {}, loggers: [] };
  const { directory } = await buildService({ paths: { root, appDir: root }, stack, service, stores: [], logging });
  return join(root, directory);
}

async function serve(...args: string[]): Promise<string> {
  const child = spawn(...onCore(0, process.execPath, args), { stdio: ["ignore", "pipe", "inherit"] });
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
async function measure(url: string): Promise<{ requests: number; clock: number; cpu: number }> {
  const before = await cpuSeconds(url);
  const headers = closing ? ["-H", "Connection: close"] : [];
  const report = execFileSync("wrk", ["-t1", "-c32", `-d${seconds}s`, ...headers, url], { encoding: "utf8" });
  if (/Non-2xx|Socket errors/.test(report)) throw new Error(`Requests failed:\n${report}`);
  const requests = Number(/(\d+) requests in/.exec(report)?.[1]);
  const clock = Number(/Requests\/sec:\s+([\d.]+)/.exec(report)?.[1]);
  return { requests, clock, cpu: requests / ((await cpuSeconds(url)) - before) };
}

/** By count, not by time: on a busy machine a short run would mostly measure the compiler. */
async function warmUp(url: string): Promise<void> {
  for (let served = 0; served < WARM_UP_REQUESTS; ) served += (await measure(url)).requests;
}

const figures = ({ clock, cpu }: { clock: number; cpu: number }): string =>
  `${clock.toFixed(0)}/s at ${(1e6 / cpu).toFixed(1)} µs`;

function summary(ratios: number[]): string {
  const sorted = ratios.toSorted((a, b) => a - b).map((ratio) => ratio.toFixed(2));
  return `median ${sorted[sorted.length >> 1]}, from ${sorted[0]} to ${sorted.at(-1)}`;
}

/** Prints Waybill's requests a second as a ratio to the bare server's, over interleaved rounds. */
export async function compare(contest: Contest): Promise<void> {
  const { rival = "node:http" } = contest;
  const root = mkdtempSync(join(tmpdir(), "waybill-bench-"));
  try {
    const urls = { bare: await serve("-e", contest.bare), waybill: await serve(await build(root, contest)) };
    for (const url of Object.values(urls)) await warmUp(url);
    await contest.check?.(urls.waybill);

    const ratios = { clock: [] as number[], cpu: [] as number[] };
    for (let round = 0; round < rounds; round++) {
      const early = round % 2 ? await measure(urls.bare) : undefined;
      const waybill = await measure(urls.waybill);
      const bare = early ?? (await measure(urls.bare));
      ratios.clock.push(waybill.clock / bare.clock);
      ratios.cpu.push(waybill.cpu / bare.cpu);
      console.log(`${rival} ${figures(bare)}, Waybill ${figures(waybill)}`);
    }
    console.log(`Waybill / ${rival} on Node ${process.versions.node}`);
    console.log(`  by the clock:      ${summary(ratios.clock)}`);
    console.log(`  by processor time: ${summary(ratios.cpu)}`);
  } finally {
    for (const child of children) child.kill();
    rmSync(root, { recursive: true });
  }
}

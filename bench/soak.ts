// Load on the node target while `waybill up` replaces its code: failed requests, and memory over time. Needs `wrk`.
//   node scripts/build.ts && node bench/soak.ts [seconds] [seconds between deploys]
import { execFile } from "node:child_process";
import { mkdtempSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { promisify } from "node:util";
import { ENTRY, writeApp } from "./apps.ts";
import { run, waybill } from "./commands.ts";
import { median, type Result, type Row, withUnit } from "./row.ts";

const MANIFEST = `name: soak\nservices:\n  web: { entry: ${ENTRY}, port: 0 }\n`;
/** The most that memory may grow and still count as flat. */
const FLAT = 1.1;

interface Sample {
  release: number;
  /** Resident MiB. */
  supervisor: number;
  worker: number;
}

interface Load {
  requests: number;
  failed: number;
}

const handler = (release: number): string => `export async function onFetch({ request }) {
  if (request.method === "POST") return Response.json({ release: ${release}, worker: process.pid, supervisor: process.ppid });
  const cache = await caches.open("pages");
  const hit = await cache.match(request);
  if (hit) return hit;
  const page = new Response("x".repeat(1024));
  await cache.put(request, page.clone());
  return page;
}
`;

const exec = promisify(execFile);

async function load(url: string, seconds: number, signal: AbortSignal, ...options: string[]): Promise<Load> {
  const { stdout } = await exec("wrk", ["-t1", `-d${seconds}s`, "--timeout", "15s", ...options, url], { signal });
  const failures = stdout.match(/(?<=(?:connect|read|write|timeout|3xx responses:) )\d+/g) ?? [];
  const requests = Number(/(\d+) requests in/.exec(stdout)?.[1]);
  if (!requests) throw new Error(`No request was answered:\n${stdout}`);
  return { requests, failed: failures.reduce((sum, count) => sum + Number(count), 0) };
}

async function residentMiB(pid: number): Promise<number> {
  return Number((await exec("ps", ["-o", "rss=", "-p", String(pid)])).stdout) / 1024;
}

async function sample(url: string): Promise<Sample> {
  const response = await fetch(url, { method: "POST", headers: { connection: "close" } });
  const { release, supervisor, worker } = (await response.json()) as Sample;
  return { release, supervisor: await residentMiB(supervisor), worker: await residentMiB(worker) };
}

/** The later half of the samples against the earlier. */
function growth(measure: string, sizes: number[]): Result {
  const half = Math.floor(sizes.length / 2);
  const [early, late] = [median(sizes.slice(0, half)), median(sizes.slice(-half))];
  const figures = { ours: withUnit(late, "MiB"), theirs: `${withUnit(early, "MiB")} in the first half` };
  return { measure, ...figures, ratio: late / early, target: { atMost: FLAT } };
}

async function soakIn(root: string, seconds: number, interval: number): Promise<Result[]> {
  if (!(interval >= 1 && seconds >= 2 * interval && seconds <= 3600)) {
    throw new Error("A soak lasts from two intervals between deploys to 3600 seconds.");
  }
  async function deploy(release: number): Promise<string> {
    writeFileSync(join(root, ENTRY), handler(release));
    const { output } = await run(waybill(root, ["up", "--yes"]), /http:\/\/127\.0\.0\.1:\d+/);
    const [url = ""] = /http:\/\/127\.0\.0\.1:\d+/.exec(output) ?? [];
    if ((await sample(url)).release !== release) throw new Error("Old code answered after `up` had returned.");
    return url;
  }

  writeApp(root, { "waybill.yaml": MANIFEST, [ENTRY]: "" });
  const ended = new AbortController();
  try {
    const url = await deploy(0);
    const began = performance.now();
    const loads = Promise.all([
      load(url, seconds, ended.signal, "-c32"),
      load(url, seconds, ended.signal, "-c4", "-H", "Connection: close"),
    ]);
    // Its failure is reported below, once the service can be destroyed.
    loads.catch(() => {});
    const samples: Sample[] = [];
    for (let due = interval; due <= seconds; due += interval) {
      await sleep(Math.max(0, began + 1000 * due - performance.now()));
      const now = await sample(url);
      samples.push(now);
      console.error(`${due} s: supervisor ${withUnit(now.supervisor, "MiB")}, worker ${withUnit(now.worker, "MiB")}`);
      if (due + interval <= seconds) await deploy(samples.length);
    }
    const [kept, closed] = await loads;
    const failed = kept.failed + closed.failed;
    return [
      {
        measure: `Failed requests in ${seconds} s of load, with a deploy every ${interval} s`,
        ours: `${failed} of ${withUnit(kept.requests + closed.requests, "requests")}`,
        verdict: { target: "none", met: failed === 0 },
      },
      ...(["supervisor", "worker"] as const).map((name) =>
        growth(
          `The ${name}'s memory in the second half of that`,
          samples.map((sizes) => sizes[name]),
        ),
      ),
    ];
  } finally {
    ended.abort();
    await run(waybill(root, ["destroy", "--yes"]));
  }
}

export const soak: Row = ({ folder }) => soakIn(folder, 300, 30);

if (import.meta.main) {
  const [seconds = 300, interval = 30] = process.argv.slice(2).map(Number);
  const folder = realpathSync(mkdtempSync(join(tmpdir(), "waybill-bench-")));
  const results = await soakIn(folder, seconds, interval).finally(() => rmSync(folder, { recursive: true }));
  for (const { measure, ours, theirs, ratio = 0, verdict } of results) {
    console.log(`${measure}: ${ours}${theirs ? `, against ${theirs} (${ratio.toFixed(2)})` : ""}`);
    if (verdict?.met === false || ratio > FLAT) process.exitCode = 1;
  }
}

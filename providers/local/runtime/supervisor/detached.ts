// The supervisor of a deployed service. It runs in the service's run folder, and takes releases on a control socket.
import { readFileSync, rmSync } from "node:fs";
import { createServer, type Socket } from "node:net";
import { dirname } from "node:path";
import { createInterface } from "node:readline";
import { hasCode, messageOf } from "../../../../src/errors.ts";
import { logFile } from "./log-file.ts";
import { type ControlReply, type ControlRequest, PROTOCOL_VERSION, RUN_RECORD_FILE } from "./protocol.ts";
import { Supervisor } from "./supervisor.ts";

const CHECK_EVERY_MS = 2_000;
const LONGEST_IDLE_MS = 120_000;

const [socketPath = "", logPath = ""] = process.argv.slice(2);
const log = logFile(logPath);
const supervisor = new Supervisor(log);
let lastRequest = Date.now();
let stopping = false;

async function stop(reason: string): Promise<void> {
  if (stopping) return;
  stopping = true;
  await supervisor.stop();
  log(`waybill: stopped (${reason})\n`);
  rmSync(dirname(socketPath), { recursive: true, force: true });
  process.exit(0);
}

async function answer(line: string): Promise<ControlReply> {
  lastRequest = Date.now();
  try {
    const request: ControlRequest = JSON.parse(line);
    if (request.version !== PROTOCOL_VERSION) throw new Error(`This supervisor speaks version ${PROTOCOL_VERSION}.`);
    if (request.type === "release") await supervisor.deploy(request.release);
    if (request.type === "fire") supervisor.fire({ cron: request.cron, scheduledTime: Date.now() });
    return { status: supervisor.status() };
  } catch (error) {
    // A JSON error quotes its input, which holds secrets.
    return { status: supervisor.status(), error: error instanceof SyntaxError ? "Bad request." : messageOf(error) };
  }
}

function serveControl(socket: Socket): void {
  socket.on("error", () => {});
  createInterface({ input: socket })
    .on("error", () => {})
    .once("line", async (line) => socket.end(`${JSON.stringify(await answer(line))}\n`));
}

/** Without its record no command can find this process, so it would hold the port for ever. */
function isDisowned(): boolean {
  try {
    return JSON.parse(readFileSync(RUN_RECORD_FILE, "utf8")).pid !== process.pid;
  } catch (error) {
    return hasCode(error, "ENOENT");
  }
}

createServer(serveControl).listen(socketPath);
for (const signal of ["SIGTERM", "SIGINT"]) process.on(signal, () => void stop(signal));
process.on("SIGHUP", () => {});
setInterval(() => {
  if (isDisowned()) void stop("its run record is gone");
  if (!supervisor.status().serving && Date.now() - lastRequest > LONGEST_IDLE_MS) void stop("it has nothing to run");
}, CHECK_EVERY_MS);

import { spawn } from "node:child_process";
import { once } from "node:events";
import { open, readFile, rm } from "node:fs/promises";
import { type AddressInfo, createServer } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { messageOf, WaybillError } from "../../../../src/errors.ts";
import { identify, isRunning, type ProcessIdentity, stopProcess } from "../process-identity.ts";
import { fileIdentity } from "./data-path.ts";
import { readJsonFile, writeJsonFile } from "./json-file.ts";
import type { ServerFolder } from "./server-folder.ts";

export const LOOPBACK = "127.0.0.1";
const START_TIMEOUT_MS = 300_000;
const PORT_ATTEMPTS = 5;

/** Kept beside the data, for a run that was interrupted, and in state, for data that was removed. */
export interface ServerProcess extends ProcessIdentity {
  port: number;
  /** `ServerFolder.owner` and the identity of the data folder, which tell a copy of the record from the original. */
  owner: string;
  data: string;
}

export interface Command {
  argv: string[];
  /** All that the program gets on its standard input. */
  input?: string;
  uid?: number;
  gid?: number;
}

export interface ServerProgram {
  title: string;
  /** Called only while no server runs on this data. */
  prepare(port: number): Promise<Command>;
  /** Rejects until the server accepts our password. */
  ping(port: number): Promise<void>;
}

/** Nothing of the deploying shell, such as the stack's passphrase, stays in a server's memory. */
export function serverEnvironment(): NodeJS.ProcessEnv {
  return { PATH: process.env.PATH, LD_LIBRARY_PATH: process.env.LD_LIBRARY_PATH, LC_ALL: "C", TZ: "UTC" };
}

export function servesData(server: ServerProcess, folder: ServerFolder): boolean {
  return isRunning(server) && server.data === fileIdentity(folder.data);
}

async function ownServers(folder: ServerFolder, known?: ServerProcess): Promise<ServerProcess[]> {
  return [await readJsonFile<ServerProcess>(folder.processFile), known]
    .filter((server) => server !== undefined)
    .filter((server) => server.owner === folder.owner || servesData(server, folder));
}

async function stopAll(servers: ServerProcess[]): Promise<void> {
  // On SIGINT both Redis and Postgres drop their clients, write everything out and exit.
  for (const server of servers) await stopProcess(server, "SIGINT", 120_000);
}

export async function stopServer(folder: ServerFolder, known?: ServerProcess): Promise<void> {
  await stopAll(await ownServers(folder, known));
}

export async function removeServerFolder(folder: ServerFolder): Promise<void> {
  await stopServer(folder);
  // The record goes first: what an interrupted removal leaves must not pass for a whole store.
  await rm(folder.storeFile, { force: true });
  await rm(folder.path, { recursive: true, force: true });
}

/** Takes over the server that runs on this data, or else starts one, on its last port if that is free. */
export async function ensureServer(
  folder: ServerFolder,
  program: ServerProgram,
  known?: ServerProcess,
): Promise<ServerProcess> {
  const servers = await ownServers(folder, known);
  const running = servers.find((server) => servesData(server, folder));
  await stopAll(servers.filter((server) => server.pid !== running?.pid));
  if (running && (await becomesReady(running, program, folder))) {
    const { pid, started, port, data } = running;
    return { pid, started, port, data, owner: folder.owner };
  }
  for (let attempt = 1; ; attempt++) {
    const port = await freePort(attempt === 1 ? servers[0]?.port : undefined);
    const { server, logStart } = await launch(folder, await program.prepare(port), port);
    if (await becomesReady(server, program, folder)) return server;
    const log = (await readFile(folder.logFile)).subarray(logStart).toString().trim();
    if (attempt < PORT_ATTEMPTS && log.includes("already in use")) continue;
    throw new WaybillError(
      `${program.title} stopped as it started:\n${log.split("\n").slice(-10).join("\n")}`,
      `Its whole log is ${folder.logFile}.`,
    );
  }
}

async function freePort(preferred = 0): Promise<number> {
  const probe = createServer();
  try {
    await once(probe.listen(preferred, LOOPBACK), "listening");
  } catch (error) {
    if (preferred === 0) throw error;
    return freePort();
  }
  const { port } = probe.address() as AddressInfo;
  await once(probe.close(), "close");
  return port;
}

/** The shell becomes the server only once its id is on disk, so no interruption leaves a server that is not recorded. */
const WAIT_THEN_EXEC = 'read -r _ && exec "$@"';

async function launch(
  folder: ServerFolder,
  { argv, input = "", uid, gid }: Command,
  port: number,
): Promise<{ server: ServerProcess; logStart: number }> {
  const log = await open(folder.logFile, "a", 0o600);
  try {
    const logStart = (await log.stat()).size;
    const child = spawn("/bin/sh", ["-c", WAIT_THEN_EXEC, "sh", ...argv], {
      cwd: folder.data,
      env: serverEnvironment(),
      stdio: ["pipe", log.fd, log.fd],
      detached: true,
      uid,
      gid,
    });
    await once(child, "spawn");
    child.unref();
    try {
      const identity = child.pid === undefined ? undefined : identify(child.pid);
      if (!identity) throw new WaybillError(`Could not start ${argv[0]}.`, `See ${folder.logFile}.`);
      const server = { ...identity, port, owner: folder.owner, data: fileIdentity(folder.data) };
      await writeJsonFile(folder.processFile, server);
      // A server that has already ended is reported from its log.
      child.stdin?.on("error", () => {}).write(`\n${input}`);
      return { server, logStart };
    } finally {
      child.stdin?.end();
    }
  } finally {
    await log.close();
  }
}

/** False if the process ends first. */
async function becomesReady(server: ServerProcess, program: ServerProgram, folder: ServerFolder): Promise<boolean> {
  const deadline = Date.now() + START_TIMEOUT_MS;
  while (isRunning(server)) {
    try {
      await program.ping(server.port);
      return isRunning(server);
    } catch (error) {
      if (Date.now() > deadline) {
        throw new WaybillError(
          `${program.title} (process ${server.pid}) runs but does not answer: ${messageOf(error)}`,
          `See ${folder.logFile}, then deploy again.`,
        );
      }
      await sleep(50);
    }
  }
  return false;
}

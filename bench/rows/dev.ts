import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { ENTRY, PROD, smallApp, waybillHandler } from "../apps.ts";
import { type Command, type Started, start, waybill } from "../commands.ts";
import { freePort } from "../free-port.ts";
import { shovel, wrangler } from "../peers.ts";
import { compared, interleave, median, type Result, type Row } from "../row.ts";

interface DevServer {
  command(port: string): Command;
  handler(answer: string): string;
}

const SAVES = 3;
const PAUSE_MS = 400;
const POLL_MS = 5;
const PATIENCE_MS = 60_000;
/** A server may lose a request as it reloads. A time that includes the wait for one says nothing of the reload. */
const LOST_MS = 10_000;

async function timeUntil(answer: string, port: string, { child, output }: Started): Promise<number> {
  const began = performance.now();
  while (performance.now() - began < PATIENCE_MS && child.exitCode === null) {
    // A connection that is kept open would hold up a server that waits for its clients before it restarts.
    const options = { headers: { connection: "close" }, signal: AbortSignal.timeout(LOST_MS) };
    const body = await fetch(`http://127.0.0.1:${port}/`, options)
      .then((response) => response.text())
      .catch(() => undefined);
    if (body === answer) return performance.now() - began;
    await sleep(POLL_MS);
  }
  throw new Error(`${child.spawnargs.join(" ")} never answered "${answer}":\n${output()}`);
}

/** The time from the command to its first response, and from a save to the first response of the new code. */
async function session({ command, handler }: DevServer): Promise<{ start: number; save: number }> {
  const port = await freePort();
  const save = (answer: string): void => writeFileSync(join(command(port).cwd, ENTRY), handler(answer));
  save("start");
  const server = start(command(port));
  try {
    const started = await timeUntil("start", port, server);
    const saves: number[] = [];
    for (let edit = 0; saves.length < SAVES; edit++) {
      if (edit === 4 * SAVES) throw new Error(`${server.child.spawnargs.join(" ")} loses a request at most saves.`);
      await sleep(PAUSE_MS);
      save(`edit ${edit}`);
      const time = await timeUntil(`edit ${edit}`, port, server);
      if (time < LOST_MS) saves.push(time);
    }
    return { start: started, save: median(saves) };
  } finally {
    await server.stop();
  }
}

async function contest(
  against: string,
  [ours, theirs]: [DevServer, DevServer],
  rounds: number,
  targets: { start: number; save: number },
): Promise<Result[]> {
  const samples = await interleave(rounds, { ours: () => session(ours), theirs: () => session(theirs) });
  const result = (name: string, key: "start" | "save"): Result =>
    compared(
      `\`dev\` ${against}: ${name}`,
      samples.ours.map((sample) => sample[key]),
      samples.theirs.map((sample) => sample[key]),
      targets[key],
    );
  return [result("start", "start"), result("save to new response", "save")];
}

function waybillDev(folder: string, ...args: string[]): DevServer {
  const root = smallApp(join(folder, "waybill"));
  return { handler: waybillHandler, command: (port) => waybill(root, ["dev", "--port", port, ...args]) };
}

export const devOnNode: Row = async ({ folder, rounds }) => {
  const { handler, command } = await shovel(join(folder, "shovel"));
  const theirs: DevServer = {
    handler,
    command: (port) => command("develop", ENTRY, "--platform", "node", "--host", "127.0.0.1", "--port", port),
  };
  return contest("on Node against Shovel", [waybillDev(folder), theirs], rounds(9), { start: 1, save: 0.5 });
};

export const devOnWorkerd: Row = async ({ folder, rounds }) => {
  const { handler, command } = await wrangler(join(folder, "wrangler"));
  const loopback = ["--ip", "127.0.0.1", "--inspector-ip", "127.0.0.1", "--inspector-port", "0"];
  const theirs: DevServer = { handler, command: (port) => command("dev", "--local", ...loopback, "--port", port) };
  const servers: [DevServer, DevServer] = [waybillDev(folder, ...PROD), theirs];
  return contest("on workerd against Wrangler", servers, rounds(9), { start: 0.7, save: 0.7 });
};

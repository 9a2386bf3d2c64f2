import type { ChildProcess } from "node:child_process";
import { isDeepStrictEqual } from "node:util";
import { compiledModule } from "../../../src/package-files.ts";
import { type SpawnWorker, spawnWorker } from "../runtime/supervisor/worker-process.ts";

type Launch = Parameters<SpawnWorker>[0];

/** Until then, the processor is better spent on the first response of the worker that has just started. */
const DELAY_MS = 100;

/** A Node process that has started ahead of the next edit, and waits to be told which bundle to run. */
export interface SpareWorker {
  /** Takes the spare if it was started in the same way, and otherwise starts a worker as usual. */
  spawn: SpawnWorker;
  prepare(like: Launch): void;
  close(): void;
}

function spareLaunch({ command: [program, ...args], cwd, environment }: Launch): Launch {
  const waiter = compiledModule("providers/local/rehearsal/await-bundle");
  return { command: [program, ...args.slice(0, -1), waiter], cwd, environment };
}

export function spareWorker(): SpareWorker {
  let spare: { child: ChildProcess; launch: Launch } | undefined;
  let timer: NodeJS.Timeout | undefined;
  let closed = false;

  function discard(): void {
    clearTimeout(timer);
    spare?.child.kill("SIGKILL");
    spare = undefined;
  }

  return {
    spawn(release) {
      if (!spare?.child.connected || !isDeepStrictEqual(spare.launch, spareLaunch(release)))
        return spawnWorker(release);
      const { child } = spare;
      spare = undefined;
      child.send({ bundle: release.command.at(-1) }, () => {});
      return child;
    },
    prepare(like) {
      discard();
      if (closed || like.command[0] !== process.execPath) return;
      const launch = spareLaunch(like);
      timer = setTimeout(() => {
        spare = { launch, child: spawnWorker(launch).on("error", () => {}) };
      }, DELAY_MS);
    },
    close() {
      closed = true;
      discard();
    },
  };
}

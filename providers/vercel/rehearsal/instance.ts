// The part of a function's process that both launchers share.
import type { RequestListener } from "node:http";
import { messageOf } from "../../../src/errors.ts";
import { listenOnLoopback } from "../../../src/rehearsal/loopback.ts";

const unfinished = new Set<Promise<unknown>>();

/** As on Vercel, only work that is given here is sure to be finished. */
export function waitUntil(work: Promise<unknown>): void {
  const finished = (): boolean => unfinished.delete(work);
  unfinished.add(work);
  work.then(finished, finished);
}

/** Serves what `load` gives until the parent lets go, and tells it the address or the failure. */
export async function runInstance(load: () => Promise<RequestListener>): Promise<void> {
  process.on("disconnect", async () => {
    while (unfinished.size > 0) await Promise.allSettled(unfinished);
    process.exit(0);
  });
  // A terminal signals the whole group. The parent gets it too, and stops its functions in good order.
  process.on("SIGINT", () => {});
  try {
    const { origin } = await listenOnLoopback(await load());
    // Vercel would replace an instance that crashed, so the service outlives it.
    process.on("uncaughtException", (error) => console.error("Uncaught exception:", error));
    process.send?.({ origin });
  } catch (error) {
    console.error(error);
    process.send?.({ error: messageOf(error) }, () => process.exit(1));
  }
}

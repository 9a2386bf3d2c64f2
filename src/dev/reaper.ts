import { type ChildProcess, spawn } from "node:child_process";
import { subscribe } from "node:diagnostics_channel";
import type { Socket } from "node:net";

// Each line lists the children. When its input ends, it interrupts them, on which Redis and Postgres save their data,
// and kills those that are left after 20 s. An id is dropped once it has gone, so none that is reused gets a signal.
const SCRIPT = `
while read -r line; do ids=$line; done
kill -INT $ids
turns=0
while [ -n "$ids" ] && [ $((turns += 1)) -le 200 ]; do
  sleep 0.1
  left=
  for id in $ids; do kill -0 $id && left="$left $id"; done
  ids=$left
done
kill -KILL $ids`;

/** From now on no child outlives this process, however it ends: not even one that a vendor's tool has started. */
export function reapChildrenOnExit(): void {
  const reaper = spawn("/bin/sh", ["-c", SCRIPT], {
    cwd: "/",
    env: { PATH: process.env.PATH },
    stdio: ["pipe", "ignore", "ignore"],
    detached: true,
  });
  reaper.on("error", () => {}).unref();
  (reaper.stdin as Socket).on("error", () => {}).unref();
  const children = new Set<ChildProcess>();
  const report = (): void => void reaper.stdin.write(`${[...children].map(({ pid }) => pid).join(" ")}\n`);

  subscribe("child_process", (message) => {
    const child = (message as { process: ChildProcess }).process;
    child.once("spawn", () => children.add(child) && report());
    child.once("exit", () => children.delete(child) && report());
  });
}

import type { ChangeOp } from "../engine/changes.ts";
import type { Step } from "../engine/events.ts";
import { ownerOf } from "../engine/owner.ts";
import { OPS } from "./change-formats.ts";
import { note, paint } from "./terminal.ts";

const PATIENCE_MS = 3_000;

/** Prints a line for each resource when it is done, and before that if it takes a while. */
export function stepProgress(): (step: Step, phase: "started" | "done") => void {
  const running = new Map<string, { since: number; timer: NodeJS.Timeout }>();
  return (step, phase) => {
    const owner = ownerOf(step.urn);
    const op = step.op.replace(/-replace(ment|d)$/, "");
    if (!owner || owner.isComponent || op === "replace" || !(op in OPS)) return;
    const { sign, style, done } = OPS[op as ChangeOp];
    const subject = `${paint(style, sign)} ${owner.kind} ${owner.identity}: ${step.type.split(":").at(-1)}`;
    if (phase === "started") {
      const timer = setTimeout(() => note(`${subject} is being ${done}...`), PATIENCE_MS).unref();
      running.set(step.urn, { since: Date.now(), timer });
      return;
    }
    const { since = Date.now(), timer } = running.get(step.urn) ?? {};
    clearTimeout(timer);
    note(`${subject} ${done} ${paint("dim", `(${((Date.now() - since) / 1000).toFixed(1)} s)`)}`);
  };
}

import { setTimeout as sleep } from "node:timers/promises";
import type { Operation } from "@neondatabase/api-client";
import { WaybillError } from "../../../src/errors.ts";
import type { NeonApi } from "./api.ts";

const PATIENCE_MS = 600_000;
const LONGEST_PAUSE_MS = 2_000;

/** Neon tries an operation again after it has `failed`, for as long as it gives a time for that. */
export function isUnderway({ status, retry_at }: Operation): boolean {
  return ["scheduling", "running", "cancelling"].includes(status) || (status === "failed" && retry_at !== undefined);
}

/** Neon answers at once and does the work afterwards. Until that is done the project is locked, or has no database. */
export async function awaitOperations(api: NeonApi, operations: Operation[]): Promise<void> {
  const deadline = Date.now() + PATIENCE_MS;
  for (let operation of operations) {
    const { id, project_id, action } = operation;
    const refuse = (problem: string): never => {
      throw new WaybillError(
        `Neon's operation ${action} on the project ${project_id} ${problem}.`,
        "See the project's operations in Neon's console, then deploy again: the same project is used.",
      );
    };
    for (let pause = 50; isUnderway(operation); pause = Math.min(2 * pause, LONGEST_PAUSE_MS)) {
      if (Date.now() > deadline) refuse(`has not finished in ${PATIENCE_MS / 60_000} minutes`);
      await sleep(pause);
      operation = (await api.getProjectOperation(project_id, id)).data.operation;
    }
    if (!["finished", "skipped"].includes(operation.status)) refuse(`failed: ${operation.error ?? operation.status}`);
  }
}

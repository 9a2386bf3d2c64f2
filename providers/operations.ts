import type { Json, Plan } from "../src/plan/plan.ts";

/** What `<vendor>/operations.ts` exports as `operations`: the work that needs no Pulumi program. */
export interface VendorOperations {
  logs?(request: LogsRequest): Promise<void>;
  /** For `waybill doctor`: whether this machine has what the vendor's part of `plan` needs. */
  checks?(plan: Plan, root: string): Promise<Check[]>;
}

export interface Check {
  name: string;
  ok: boolean;
  /** What was found, or the fix. */
  detail: string;
}

export interface LogsRequest {
  root: string;
  stack: string;
  service: string;
  /** The outputs of the service's component. Absent when it is not deployed. */
  outputs?: Record<string, Json>;
  /** How many past lines to show. */
  lines: number;
  /** Keep printing until `signal` aborts. */
  follow: boolean;
  signal: AbortSignal;
  write(text: string): void;
}

import type { VendorOperations } from "../operations.ts";
import { localChecks } from "./checks.ts";
import { showLogs } from "./logs.ts";

export const operations: VendorOperations = { logs: showLogs, checks: localChecks };

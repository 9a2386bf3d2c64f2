import type { VendorOperations } from "../operations.ts";
import { showLogs } from "./logs.ts";

export const operations: VendorOperations = { logs: showLogs };

/** How evaluating the bundle in the compiler went. It is printed there, on a line that starts with `REPORT_PREFIX`. */
export interface ScopeReport {
  /** What it used that a snapshot cannot hold. */
  needsRequest?: string;
  error?: string;
}

export const REPORT_PREFIX = "waybill-module-scope:";

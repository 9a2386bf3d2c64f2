/** The engine that Waybill is tested with, and the oldest that it accepts. `go-module/go.mod` names it too. */
export const ENGINE_VERSION = "3.277.0";

/** Takes what `pulumi version` prints. */
export function isRecentEnough(printed: string): boolean {
  const [, major, minor] = /^v?(\d+)\.(\d+)\./.exec(printed.trim()) ?? [];
  const [pinnedMajor, pinnedMinor] = ENGINE_VERSION.split(".");
  return major === pinnedMajor && Number(minor) >= Number(pinnedMinor);
}

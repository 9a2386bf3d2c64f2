/** What every function gets. */
export const FUNCTION = { runtime: "nodejs24.x", memorySize: 1024, timeout: 60 };
export const LOG_RETENTION_DAYS = 30;

export const VARIABLES_BYTES = 4096;
export const SECRET_BYTES = 65_536;
export const ZIPPED_BYTES = 50 * 2 ** 20;
export const UNZIPPED_BYTES = 250 * 2 ** 20;
export const EVENT_BYTES = 6 * 2 ** 20;
export const RESPONSE_BYTES = 200 * 2 ** 20;
export const SCHEDULE_LENGTH = 256;

/** The largest entries of a set that is too large, by name and size only. */
export function largestOf(sizes: [name: string, bytes: number][]): string {
  return sizes
    .toSorted(([, a], [, b]) => b - a)
    .slice(0, 5)
    .map(([name, bytes]) => `${name} (${bytes} bytes)`)
    .join(", ");
}

/** Lambda counts its variables as JSON. */
export const jsonBytes = (value: unknown): number => Buffer.byteLength(JSON.stringify(value));

export const MAX_BYTES = 256 * 1024;
export const MAX_DEPTH = 32;
/** Both count what aliases expand to, so that a small file cannot grow into a huge one. */
export const MAX_ALIASES = 1000;
export const MAX_VALUES = 50_000;

/** This engine's `stack` lacks the message, and its console knows no format strings. */
export function describeError(error: unknown): string {
  if (!(error instanceof Error)) return String(error);
  return `${error}\n${error.stack ?? ""}`.trimEnd() + (error.cause ? `\nCaused by ${error.cause}` : "");
}

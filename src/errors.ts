/** A mistake or condition that the user can mend. The CLI prints it without a stack trace. */
export class WaybillError extends Error {
  override name = "WaybillError";
  readonly isWaybillError = true;

  /** @param problem What is wrong. @param fix What to do about it. */
  constructor(problem: string, fix?: string, options?: ErrorOptions) {
    super(fix ? `${problem}\n${fix}` : problem, options);
  }
}

/** Unlike `instanceof`, this also holds for an error from another copy of the package. */
export function isWaybillError(error: unknown): error is WaybillError {
  return error instanceof Error && "isWaybillError" in error;
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** Whether `error` is a system error with one of these codes, such as `ENOENT`. */
export function hasCode(error: unknown, ...codes: string[]): boolean {
  return error instanceof Error && "code" in error && codes.includes(String(error.code));
}

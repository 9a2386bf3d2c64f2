type ErrorLog = (message: string, error: unknown) => void;

/** Where the runtime reports what no handler caught. */
export let logError: ErrorLog = (message, error) => console.error("%s", message, error);

export function setErrorLog(log: ErrorLog): void {
  logError = log;
}

import { tmpdir } from "node:os";
import { TMPDIR_PLACEHOLDER } from "../../../../src/plan/plan.ts";

export const START_TIMEOUT_MS = 60_000;
export const DRAIN_TIMEOUT_MS = 30_000;

const INHERITED =
  /^(PATH|HOME|USER|LOGNAME|TZ|LANG|LANGUAGE|LC_\w+|TMPDIR|NODE_EXTRA_CA_CERTS|NODE_USE_SYSTEM_CA|SSL_CERT_(FILE|DIR))$/;

/** The part of this process's environment that a service may see: never a passphrase or a cloud's credentials. */
export function inheritedEnvironment(): Record<string, string> {
  return Object.fromEntries(
    Object.entries(process.env).filter((entry): entry is [string, string] => INHERITED.test(entry[0])),
  );
}

export function withTmpdir(value: string): string {
  return value.replaceAll(TMPDIR_PLACEHOLDER, () => tmpdir());
}

export function isLoopback(host: string): boolean {
  return host === "localhost" || host === "::1" || /^127(\.\d+){3}$/.test(host);
}

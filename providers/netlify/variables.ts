import { WaybillError } from "../../src/errors.ts";
import { TMPDIR_PLACEHOLDER } from "../../src/plan/plan.ts";
import { SETTINGS_PREFIX, type Settings } from "./runtime/settings.ts";

export const LONGEST_VALUE = 5_000;

/** All that a service is told at run time. */
export interface Configuration {
  public: boolean;
  /** What other services show to call this one. */
  token: string;
  env: Record<string, string>;
  secrets: Record<string, string>;
  bindings: Record<string, { descriptor: Record<string, unknown>; secrets: Record<string, string> }>;
}

export interface Variable {
  key: string;
  value: string;
  secret: boolean;
}

/** Printable ASCII alone, so that no cut splits a character or leaves white space at the end of a value. */
function settingsText({ public: isPublic, token, env, secrets, bindings }: Configuration): string {
  const merged = Object.entries(bindings).map(([key, binding]) => [key, { ...binding.descriptor, ...binding.secrets }]);
  const variables = Object.keys({ ...env, ...secrets }).sort();
  const settings: Settings = { version: 1, public: isPublic, token, variables, bindings: Object.fromEntries(merged) };
  return JSON.stringify(settings).replace(
    /[^!-~]/g,
    (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
}

export function checkValues(values: Record<string, string>): void {
  const long = Object.entries(values).filter(([, value]) => value.length > LONGEST_VALUE);
  if (long.length === 0) return;
  const list = long.map(([key, value]) => `${key} has ${value.length}`).join(", ");
  throw new WaybillError(`Netlify takes ${LONGEST_VALUE} characters in a variable, and ${list}.`, "Split it in two.");
}

export function plainValue(value: string): string {
  return value.replaceAll(TMPDIR_PLACEHOLDER, "/tmp");
}

/** The site's environment variables. Bindings are spread over as many secret ones as they need. */
export function variablesOf(configuration: Configuration): Variable[] {
  const { env, secrets } = configuration;
  checkValues({ ...env, ...secrets });
  const pieces = settingsText(configuration).match(new RegExp(`.{1,${LONGEST_VALUE}}`, "g")) ?? [];
  return [
    ...Object.entries(env).map(([key, value]) => ({ key, value: plainValue(value), secret: false })),
    ...Object.entries(secrets).map(([key, value]) => ({ key, value, secret: true })),
    ...pieces.map((value, index) => ({ key: SETTINGS_PREFIX + index, value, secret: true })),
  ];
}

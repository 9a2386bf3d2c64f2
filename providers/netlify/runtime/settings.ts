import type { BindingSettings } from "../../../src/runtime/host.ts";

/** The variables `<prefix>0`, `<prefix>1` and so on hold `Settings` as JSON, in pieces. */
export const SETTINGS_PREFIX = "WAYBILL_SETTINGS_";

export interface Settings {
  version: 1;
  public: boolean;
  token: string;
  /** The names of the service's own variables and secrets. The platform's stay out of `env`. */
  variables: string[];
  bindings: Record<string, BindingSettings>;
}

export function readSettings(env: { get(name: string): string | undefined }): Settings {
  let text = "";
  for (let index = 0; env.get(SETTINGS_PREFIX + index); index++) text += env.get(SETTINGS_PREFIX + index);
  try {
    return JSON.parse(text);
  } catch {
    // The parser's own message would quote secrets.
    throw new Error(`The site's ${SETTINGS_PREFIX}* variables are missing or were edited. Deploy with \`waybill up\`.`);
  }
}

/*
 * Version 1 of how a service finds what was deployed with it. Code opens a store by the name of its link.
 *
 *   config store   env.<NAME>      a variable, as JSON
 *                  binding.<key>   a `BindingEntry`, as JSON
 *   secret store   secrets         `Secrets`, as JSON: one entry for all, since a request may read only five
 */
import type { BindingSettings } from "../../../src/runtime/host.ts";

// The engine refuses a hyphen in the name of a config store.
export const CONFIG_LINK = "waybill_config_v1";
export const SECRETS_LINK = "waybill_secrets_v1";
export const SECRETS_ENTRY = "secrets";

export const variableKey = (name: string): string => `env.${name}`;
export const bindingKey = (name: string): string => `binding.${name}`;

export interface BindingEntry {
  descriptor: BindingSettings;
  hasSecrets: boolean;
}

export interface Secrets {
  variables: Record<string, string>;
  bindings: Record<string, Record<string, string>>;
  /** What callers of a service that is not public must show. */
  token?: string;
}

export const backendName = (hostname: string, port: number): string => `${hostname}_${port}`;

/** Only a rehearsal has this backend. */
export const MIRROR_BACKEND = "waybill_rehearsal";
export const MIRROR_PATH = "/__waybill/kv/";
export const MIRROR_HOST = "rehearsal.invalid";

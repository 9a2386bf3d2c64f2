import { currentHost } from "./current-host.ts";
import type { Access, StoreKind, Target } from "./host.ts";

/** What `waybill:config` exports as `config`. It holds no secret and no store's location. */
export interface Config {
  project: string;
  stack: string;
  service: string;
  platform: Target;
  cron: string[];
  stores: Record<string, { kind: StoreKind; type: string; access: Access }>;
  /** The service's `env`, without its secrets. */
  readonly env: Record<string, string | undefined>;
}

export function createConfig(fixed: Omit<Config, "env">, variableNames: string[]): Config {
  return {
    ...fixed,
    get env() {
      return Object.fromEntries(variableNames.map((name) => [name, currentHost().variables[name]]));
    },
  };
}

import { currentHost } from "./current-host.ts";
import type { Access, Listening, StoreKind, Target } from "./host.ts";

/** What `waybill:config` exports as `config`. It holds no secret and no store's location. */
export interface Config extends Readonly<Partial<Listening>> {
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
    get port() {
      return currentHost().listening?.port;
    },
    get host() {
      return currentHost().listening?.host;
    },
    get workers() {
      return currentHost().listening?.workers;
    },
    get env() {
      return Object.fromEntries(variableNames.map((name) => [name, currentHost().variables[name]]));
    },
  };
}

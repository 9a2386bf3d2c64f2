import type { Network } from "../../../src/rehearsal/network.ts";
import { bindingKey, MIRROR_BACKEND } from "../runtime/layout.ts";
import type { Backend, DeployedService } from "./deployed-services.ts";
import { savedEntries } from "./saved-kv.ts";

export interface Surroundings {
  network: Network;
  dataDir: string;
  /** Where a service reports its KV writes. */
  mirror: string;
}

type Toml = string | Toml[] | { [key: string]: Toml };

function inline(value: Toml): string {
  // JSON's strings are TOML's, apart from this one control character.
  if (typeof value === "string") return JSON.stringify(value.toWellFormed()).replaceAll("\x7f", "\\u007f");
  if (Array.isArray(value)) return `[${value.map(inline).join(", ")}]`;
  const pairs = Object.entries(value).map(([key, inner]) => `${inline(key)} = ${inline(inner)}`);
  return `{ ${pairs.join(", ")} }`;
}

function mapValues<From>(record: Record<string, From>, map: (value: From) => Toml): Record<string, Toml> {
  return Object.fromEntries(Object.entries(record).map(([key, value]) => [key, map(value)]));
}

/** Stores and services are reached through the gateway. Only a host of the manifest's `hosts` can be the real one. */
function urlOf({ address, port, useSsl }: Backend, service: DeployedService, network: Network): string {
  const entries = Object.values(service.configStores).flatMap((store) => Object.entries(store));
  const isBound = entries.some(([key, value]) => key.startsWith(bindingKey("")) && value.includes(`//${address}`));
  if (isBound || network.serves(address)) return network.origin;
  const isLoopback = address === "localhost" || address === "127.0.0.1";
  return `${useSsl && !isLoopback ? "https" : "http"}://${address}:${port}`;
}

/** Viceroy's `fastly.toml`, and the variables that hold its secrets, which are never written to disk. */
export function viceroyConfig(
  service: DeployedService,
  { network, dataDir, mirror }: Surroundings,
): { toml: string; env: Record<string, string> } {
  const env: Record<string, string> = {};
  function fromVariable([key, value]: [string, string]): Toml {
    const variable = `WAYBILL_SECRET_${Object.keys(env).length}`;
    env[variable] = value;
    return { key, env: variable };
  }
  const backends = service.backends.map((backend) => [
    backend.name,
    { url: urlOf(backend, service, network), override_host: backend.overrideHost },
  ]);
  const server: Record<string, Toml> = {
    backends: { ...Object.fromEntries(backends), [MIRROR_BACKEND]: { url: mirror, override_host: service.key } },
    config_stores: mapValues(service.configStores, (contents) => ({ format: "inline-toml", contents })),
    secret_stores: mapValues(service.secretStores, (entries) => Object.entries(entries).map(fromVariable)),
    kv_stores: mapValues(service.kvStores, (id) => savedEntries(dataDir, id)),
  };
  const lines = Object.entries(server).map(([key, value]) => `${key} = ${inline(value)}`);
  return {
    env,
    toml: ["manifest_version = 3", `name = ${inline(service.key)}`, "[local_server]", ...lines, ""].join("\n"),
  };
}

import { ConfigStore } from "fastly:config-store";
import { SecretStore } from "fastly:secret-store";
import type { BindingSettings, Host } from "../../../src/runtime/host.ts";
import type { BindingEntry, Secrets } from "./layout.ts";
import { bindingKey, CONFIG_LINK, SECRETS_ENTRY, SECRETS_LINK, variableKey } from "./layout.ts";

/** Names only, fixed at build time: a config store cannot be listed. */
export interface ServiceFacts {
  public: boolean;
  variables: string[];
  secrets: string[];
  bindings: string[];
}

export interface Deployment extends Host {
  public: boolean;
  token?: string;
}

export function openLinked<Store>(Kind: new (link: string) => Store, link: string, description: string): Store {
  try {
    return new Kind(link);
  } catch (cause) {
    throw new Error(`${description} is not linked to this service as "${link}". Deploy again.`, { cause });
  }
}

async function readSecrets(): Promise<Secrets> {
  const entry = await openLinked(SecretStore, SECRETS_LINK, "The secret store").get(SECRETS_ENTRY);
  if (!entry) throw new Error(`The secret store has no entry "${SECRETS_ENTRY}". Deploy again.`);
  return JSON.parse(entry.plaintext());
}

export async function loadDeployment(facts: ServiceFacts): Promise<Deployment> {
  const config = openLinked(ConfigStore, CONFIG_LINK, "The config store");
  // An entry may be absent: the stores change a moment before the version that goes with them is active.
  function entries<Value>(names: string[], keyOf: (name: string) => string): [string, Value][] {
    return names.flatMap((name) => {
      const json = config.get(keyOf(name));
      return json === null ? [] : [[name, JSON.parse(json)]];
    });
  }
  const bound = new Map(entries<BindingEntry>(facts.bindings, bindingKey));
  const needsSecrets = !facts.public || facts.secrets.length > 0 || [...bound.values()].some((one) => one.hasSecrets);
  const secrets: Secrets = needsSecrets ? await readSecrets() : { variables: {}, bindings: {} };

  function settingsOf(name: string): BindingSettings {
    const entry = bound.get(name);
    if (!entry) throw new Error(`"${name}" is not bound: the config store has no "${bindingKey(name)}". Deploy again.`);
    return { ...entry.descriptor, ...secrets.bindings[name] };
  }
  const bindings = {};
  for (const name of facts.bindings) Object.defineProperty(bindings, name, { get: () => settingsOf(name) });

  return {
    public: facts.public,
    token: secrets.token,
    variables: { ...Object.fromEntries(entries<string>(facts.variables, variableKey)), ...secrets.variables },
    bindings,
  };
}

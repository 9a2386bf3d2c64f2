import { type Graph, resourcesOfType } from "../../../src/engine/graph/graph.ts";
import { WaybillError } from "../../../src/errors.ts";
import { checkSecretsSize, type SecretsInputs } from "../infra/resources/secrets.ts";
import { TYPES } from "../resource-facts.ts";
import { SECRETS_ENTRY, type Secrets } from "../runtime/layout.ts";

export interface Backend {
  name: string;
  address: string;
  port: number;
  useSsl: boolean;
  overrideHost: string;
}

interface Link {
  name: string;
  resourceId: string;
}

interface ServiceValues {
  package: { filename: string; sourceCodeHash: string };
  domains: { name: string }[];
  backends: Backend[];
  resourceLinks: Link[];
}

/** A service as Fastly would see it. Its stores are by the names of their links. */
export interface DeployedService {
  key: string;
  public: boolean;
  package: ServiceValues["package"];
  hosts: string[];
  backends: Backend[];
  configStores: Record<string, Record<string, string>>;
  secretStores: Record<string, Record<string, string>>;
  /** The id of each. */
  kvStores: Record<string, string>;
}

function linkedStores(
  graph: Graph,
  key: string,
  links: Link[],
): Pick<DeployedService, `${"config" | "secret" | "kv"}Stores`> {
  const stores = { configStores: {}, secretStores: {}, kvStores: {} } as ReturnType<typeof linkedStores>;
  for (const { name, resourceId } of links) {
    const is = (type: string): boolean => resourcesOfType(graph, type).some(({ id }) => id === resourceId);
    const within = <Values>(type: string): Values | undefined =>
      resourcesOfType<Values & { storeId: string }>(graph, type).find(({ storeId }) => storeId === resourceId);
    if (is(TYPES.kvStore)) stores.kvStores[name] = resourceId;
    else if (is(TYPES.configStore)) {
      stores.configStores[name] = within<{ entries: Record<string, string> }>(TYPES.configEntries)?.entries ?? {};
    } else if (is(TYPES.secretStore)) {
      const value = within<SecretsInputs>(TYPES.secrets)?.value;
      checkSecretsSize(value ?? "");
      stores.secretStores[name] = value === undefined ? {} : { [SECRETS_ENTRY]: value };
    } else throw new WaybillError(`The service "${key}" links "${name}" to ${resourceId}, and there is no such store.`);
  }
  return stores;
}

export function deployedServices(graph: Graph): DeployedService[] {
  const domains = resourcesOfType<{ fqdn: string; serviceId: string }>(graph, TYPES.domain);
  return resourcesOfType<ServiceValues>(graph, TYPES.service).map((service) => {
    const key = service.owner?.identity ?? service.id;
    const stores = linkedStores(graph, key, service.resourceLinks);
    const secrets = Object.values(stores.secretStores).map(
      (entries): Secrets => JSON.parse(entries[SECRETS_ENTRY] ?? "{}"),
    );
    return {
      key,
      public: !secrets.some(({ token }) => token),
      package: service.package,
      hosts: [
        ...service.domains.map(({ name }) => name),
        ...domains.filter(({ serviceId }) => serviceId === service.id).map(({ fqdn }) => fqdn),
      ],
      backends: service.backends,
      ...stores,
    };
  });
}

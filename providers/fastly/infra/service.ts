import { type Input, interpolate, type Output, output } from "@pulumi/pulumi";
import { pluginResource } from "../../../src/engine/plugin/plugin-resource.ts";
import { pathForPlugin } from "../../../src/engine/plugin-path.ts";
import type { ProvisionedService, ServiceRequest } from "../../infra.ts";
import { INPUTS_FILE, PACKAGE_FILE } from "../files.ts";
import { TYPES } from "../resource-facts.ts";
import { backendsOf, distinctByName } from "./backends.ts";
import { customDomain, freeHostName } from "./domain.ts";
import { LINK_GRANT } from "./kv-store.ts";
import type { PackageInputs, PackageOutputs } from "./resources/package.ts";
import type { TokenOutputs } from "./resources/token.ts";
import { sdk } from "./sdk.ts";
import { configStore, secretStore } from "./settings.ts";

const declarePackage = pluginResource<PackageInputs, PackageOutputs>(TYPES.package, ["hash"]);
const declareToken = pluginResource<object, TokenOutputs>(TYPES.token, ["token"]);

function grantsOf<Value>({ bindings }: ServiceRequest, type: string): Output<Value[]> {
  const grants = Object.values(bindings).flatMap(({ grants }) => grants.filter((grant) => grant.type === type));
  return output(grants.map(({ value }): unknown => value)) as Output<Value[]>;
}

/** Every host that the service may reach: its stores', those of the services that it calls, and `hosts`. */
function hostsOf(request: ServiceRequest): Output<string[]> {
  const called = Object.values(request.bindings).filter(({ kind }) => kind === "service");
  const urls = output(called.map(({ descriptor }) => descriptor.url as Input<string>));
  return output({ granted: grantsOf<{ host: string }>(request, "host"), urls }).apply(({ granted, urls }) => [
    ...granted.map(({ host }) => host),
    ...urls.map((url) => new URL(url).host),
    ...request.service.hosts,
  ]);
}

export function computeService(request: ServiceRequest): ProvisionedService {
  const { name, parent, paths, service, artifact } = request;
  const { ServiceCompute } = sdk(paths, "serviceCompute");
  const token = service.public ? undefined : declareToken(name, {}, { parent, additionalSecretOutputs: ["token"] });
  const config = configStore(request);
  const secrets = secretStore(request, token?.token);
  const settings = { ...config.resources, ...secrets?.resources };
  const ownLinks = [config, ...(secrets ? [secrets] : [])].map(({ link }) => link);
  const storeLinks = grantsOf<{ name: string; resourceId: string }>(request, LINK_GRANT);

  const file = artifact.directory.apply((directory) => `${directory}/${PACKAGE_FILE}`);
  const inputsHash = artifact.apply(({ files }) => files.find(({ path }) => path === INPUTS_FILE)?.sha256 as string);
  const built = declarePackage(name, { file, inputsHash }, { parent });
  const host = service.domain ?? freeHostName(service.physicalName, config.link.resourceId);

  const compute = new ServiceCompute(
    name,
    {
      name: service.physicalName,
      comment: "Managed by Waybill",
      activate: true,
      forceDestroy: true,
      package: { filename: file.apply((path) => pathForPlugin(paths, path)), sourceCodeHash: built.hash },
      domains: service.domain ? [] : [{ name: host }],
      backends: hostsOf(request).apply(backendsOf),
      resourceLinks: output([ownLinks, storeLinks]).apply((links) => distinctByName(links.flat())),
    },
    // This order also unlinks a store before it is deleted, which Fastly insists on.
    {
      parent,
      dependsOn: [...Object.values(settings), ...Object.values(request.bindings).flatMap(({ dependsOn }) => dependsOn)],
    },
  );
  const domain = service.domain ? customDomain(request, service.domain, compute.id) : undefined;

  const url = interpolate`https://${host}`;
  return {
    resources: { service: compute, package: built, ...settings, ...domain?.resources, ...(token && { token }) },
    url: service.public ? url : undefined,
    outputs: { serviceId: compute.id, ...domain?.outputs },
    bind: () => ({
      descriptor: { url },
      secrets: token ? { token: token.token } : ({} as Record<string, never>),
      grants: [{ type: "host", value: { host } }],
      dependsOn: [compute, ...Object.values(domain?.resources ?? {})],
    }),
  };
}

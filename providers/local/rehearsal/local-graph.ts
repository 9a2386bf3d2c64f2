import type { Resource } from "@pulumi/pulumi";
import type { Artifact, ProjectPaths } from "../../../src/bundle/artifact.ts";
import type { Graph, GraphResource } from "../../../src/engine/graph/graph.ts";
import { standInOutputs } from "../../../src/engine/graph/stand-ins.ts";
import { COMPONENT_TYPES, componentName } from "../../../src/engine/owner.ts";
import { knownValues, type Properties } from "../../../src/engine/plugin/properties.ts";
import { type Plan, storesOf } from "../../../src/plan/plan.ts";
import type { Provisioned, ServiceRequest } from "../../infra.ts";
import type { Sdk } from "../infra/sdk.ts";
import { localService } from "../infra/service.ts";
import { localStore } from "../infra/stores.ts";

export interface LocalApp {
  /** With no `existing` store. */
  plan: Plan;
  paths: ProjectPaths;
  artifacts: Record<string, Artifact>;
  secrets: Record<string, string>;
}

/** Pulumi's part, played with plain values: every output is known at once. A parent is its chain of types. */
function recorder({ stack, project }: Plan, resources: GraphResource[]): Sdk {
  const output = <Value extends object>(value: Value): unknown => ({
    ...value,
    apply: (change: (value: Value) => unknown) => change(value),
  });
  const pluginResource = (type: string) => (name: string, given: Properties, options: { parent: string }) => {
    const urnOf = (chain: string): string => `urn:pulumi:${stack}::${project}::${chain}::${name}`;
    const [parent, urn] = [urnOf(options.parent), urnOf(`${options.parent}$${type}`)];
    const inputs: Properties = JSON.parse(JSON.stringify(given));
    const outputs = standInOutputs(urn, type, inputs);
    resources.push({ urn, type, name, parent, custom: true, protect: false, dependencies: [], inputs, outputs });
    return knownValues(outputs);
  };
  return { output, pluginResource } as unknown as Sdk;
}

/** The resources of `graphOfApp` for a stack that has no other vendor, without loading Pulumi's SDK. */
export function localGraph({ plan, paths, artifacts, secrets }: LocalApp): Graph {
  const resources: GraphResource[] = [];
  const sdk = recorder(plan, resources);
  const declared = new Map<string, Provisioned>();
  const placeOf = (kind: keyof typeof COMPONENT_TYPES, identity: string): { name: string; parent: Resource } => ({
    name: componentName(plan.project, identity),
    parent: `${COMPONENT_TYPES.app}$${COMPONENT_TYPES[kind]}` as unknown as Resource,
  });

  const stores = storesOf(plan);
  for (const store of stores.filter(({ provider }) => provider)) {
    const { name, parent } = placeOf(store.kind, store.identity);
    const request = { stack: plan, paths, name, parent, store, inputs: {}, dataOptions: { parent } };
    declared.set(store.key, localStore(request, sdk));
  }

  function declareService(key: string): void {
    const service = plan.services[key];
    if (!service || declared.has(key)) return;
    service.calls.forEach(declareService);
    const place = placeOf("service", key);
    const bindings: ServiceRequest["bindings"] = {};
    for (const bound of [...Object.keys(service.uses), ...service.calls].sort()) {
      const consumer = { ...place, target: service.target, access: service.uses[bound] ?? "write", service };
      const binding = declared.get(bound)?.bind(consumer) ?? { descriptor: {}, secrets: {}, grants: [], dependsOn: [] };
      bindings[bound] = { ...binding, kind: stores.find((store) => store.key === bound)?.kind ?? "service" };
    }
    const own = Object.fromEntries(service.secrets.map((name) => [name, secrets[name]]));
    const request = { ...place, stack: plan, paths, service, env: service.env, secrets: own, bindings };
    const artifact = sdk.output(artifacts[key]);
    declared.set(key, localService({ ...request, artifact } as unknown as ServiceRequest, sdk));
  }
  Object.keys(plan.services).forEach(declareService);
  return { resources: resources.sort((a, b) => (a.urn < b.urn ? -1 : 1)) };
}

import type { Json } from "../../plan/plan.ts";
import { type Owner, ownerOf } from "../owner.ts";
import { knownValues, type Properties } from "../plugin/properties.ts";

/** The resources that a stack declares, recorded with no engine. Sorted by URN. */
export interface Graph {
  resources: GraphResource[];
}

export interface GraphResource {
  urn: string;
  type: string;
  name: string;
  /** False for a component. */
  custom: boolean;
  parent: string;
  protect: boolean;
  deleteBeforeReplace?: true;
  dependencies: string[];
  /** As the engine would get them, with secrets wrapped. */
  inputs: Properties;
  /** The inputs, with stand-ins for `id` and the other outputs that the vendor computes. */
  outputs: Properties;
}

/** A resource as its platform would see it: inputs and computed outputs together, with secrets in clear. */
export type Deployed<Values> = Values & { id: string; urn: string; owner: Owner | undefined };

/** `Values` is the caller's word for what a resource of that type holds. */
export function resourcesOfType<Values = Record<string, Json>>({ resources }: Graph, type: string): Deployed<Values>[] {
  return resources
    .filter((resource) => resource.type === type)
    .map(
      ({ urn, inputs, outputs }) =>
        ({ ...knownValues(outputs), ...knownValues(inputs), urn, owner: ownerOf(urn) }) as Deployed<Values>,
    );
}

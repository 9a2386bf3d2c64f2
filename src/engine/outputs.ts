import type { Json } from "../plan/plan.ts";
import { MASK } from "../runtime/redactor.ts";
import { ownerOf } from "./owner.ts";
import { mapSecrets } from "./plugin/properties.ts";
import type { StateResource } from "./stack.ts";

export const SECTIONS = {
  service: "services",
  cache: "caches",
  directory: "directories",
  database: "databases",
} as const;

export type StackOutputs = Record<(typeof SECTIONS)[keyof typeof SECTIONS], Record<string, Record<string, Json>>>;

/** Read from the components, not from the stack's own outputs, which still list services after a `destroy`. */
export function outputsOf(state: StateResource[]): StackOutputs {
  const outputs: StackOutputs = { services: {}, caches: {}, directories: {}, databases: {} };
  for (const resource of state.toSorted((a, b) => (a.urn < b.urn ? -1 : 1))) {
    const owner = ownerOf(resource.urn);
    if (!owner?.isComponent) continue;
    const { key = owner.identity, ...values } = mapSecrets(resource.outputs ?? {}, () => MASK) as Record<string, Json>;
    outputs[SECTIONS[owner.kind]][String(key)] = values;
  }
  return outputs;
}

import type { ResourceFacts } from "../vendor.ts";

export const RANDOM_SECRET = "waybill:index:RandomSecret";

/** The resources that belong to no vendor. They exist in state alone, so a rehearsal has nothing to run for them. */
export const sharedResources: Record<string, ResourceFacts> = {
  [RANDOM_SECRET]: { replaceOn: [], computed: (_inputs, unique) => ({ value: unique }), secretOutputs: ["value"] },
};

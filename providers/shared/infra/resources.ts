import { randomBytes } from "node:crypto";
import type { ManagedResource } from "../../../src/engine/plugin/managed-resource.ts";
import type { Json } from "../../../src/plan/plan.ts";
import { RANDOM_SECRET } from "../resource-facts.ts";

type Values = Record<string, Json>;

/** The plugin's side of the resources that belong to no vendor, by type. */
export const sharedManagedResources: Record<string, ManagedResource<Values, Values>> = {
  [RANDOM_SECRET]: {
    secretOutputs: ["value"],
    create: async () => ({ value: randomBytes(32).toString("hex") }),
    update: async (state) => state,
    delete: async () => {},
  },
};

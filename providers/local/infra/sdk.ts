import type { output } from "@pulumi/pulumi";
import type { pluginResource } from "../../../src/engine/plugin/plugin-resource.ts";

/** All that the local vendor needs of Pulumi. It is passed in, so that `dev` can do without the time it takes to load. */
export interface Sdk {
  output: typeof output;
  pluginResource: typeof pluginResource;
}

import type { Output, Resource } from "@pulumi/pulumi";
import { pluginResource } from "../../../src/engine/plugin/plugin-resource.ts";
import { RANDOM_SECRET } from "../resource-facts.ts";

const declareSecret = pluginResource<object, { value: string }>(RANDOM_SECRET, ["value"]);

/** 64 hex digits, made once and kept as a secret in the stack's state. */
export function randomSecret(name: string, parent: Resource): Output<string> {
  return declareSecret(name, {}, { parent, additionalSecretOutputs: ["value"] }).value;
}

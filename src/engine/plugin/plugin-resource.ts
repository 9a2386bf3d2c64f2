import { CustomResource, type CustomResourceOptions, type Input, type Output } from "@pulumi/pulumi";

export type PluginResource<Outputs> = CustomResource & { readonly [Key in keyof Outputs]-?: Output<Outputs[Key]> };

type InputOf<Value> = Input<Value> | (Value extends object ? { [Key in keyof Value]: InputOf<Value[Key]> } : never);

export type InputsOf<Inputs> = { [Key in keyof Inputs]: InputOf<Inputs[Key]> };

/**
 * Declares a resource of Waybill's provider plugin: the program's side of a `ManagedResource`.
 *
 * @example
 * const declareFolder = pluginResource<FolderInputs, FolderOutputs>("waybill:local:Folder", ["createdAt"]);
 * declareFolder("uploads", { path }, { parent }).createdAt;
 */
export function pluginResource<Inputs, Outputs>(
  type: `waybill:${string}:${string}`,
  outputs: (keyof Outputs & string)[],
): (name: string, inputs: InputsOf<Inputs>, options: CustomResourceOptions) => PluginResource<Inputs & Outputs> {
  // The SDK turns each property that it is given, set or not, into an Output of the resource.
  const unset = Object.fromEntries(outputs.map((output) => [output, undefined]));
  return (name, inputs, options) =>
    new (class extends CustomResource {})(type, name, { ...unset, ...inputs }, options) as PluginResource<
      Inputs & Outputs
    >;
}

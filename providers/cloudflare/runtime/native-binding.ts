import type { DriverContext } from "../../../src/runtime/host.ts";
import { bindingName } from "./binding-names.ts";

export function nativeBinding<Binding>({ name, host }: Pick<DriverContext, "name" | "host">): Binding {
  const binding = host.native?.[bindingName(name)];
  if (!binding) throw new Error(`This Worker has no binding for "${name}".`);
  return binding as Binding;
}

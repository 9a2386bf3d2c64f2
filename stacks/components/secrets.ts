import { Config, getStack, type Input, type Output, secret } from "@pulumi/pulumi";
import { WaybillError } from "../../src/errors.ts";

/** Each secret from `given`, or else from the stack's encrypted config. */
export function resolveSecrets(
  names: string[],
  given: Record<string, Input<string>> = {},
): Record<string, Output<string>> {
  const config = new Config();
  const found: Record<string, Output<string>> = {};
  for (const name of names) {
    const value = given[name] ?? config.getSecret(name);
    if (value !== undefined) found[name] = secret(value);
  }
  const missing = names.filter((name) => !found[name]);
  if (missing.length === 0) return found;
  throw new WaybillError(
    `The stack "${getStack()}" has no value for ${missing.length > 1 ? "the secrets" : "the secret"} ${missing.join(", ")}.`,
    missing.map((name) => `Set it with: waybill secret set ${name} --stack ${getStack()}`).join("\n"),
  );
}

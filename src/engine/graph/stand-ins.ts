import { createHash } from "node:crypto";
import { vendors } from "../../../providers/index.ts";
import { factsOf } from "../../../providers/lookup.ts";
import { asSecret, knownValues, type Properties } from "../plugin/properties.ts";

/** What the vendor would answer to a create: the same for the same URN, until an input forces a replacement. */
export function standInOutputs(urn: string, type: string, inputs: Properties): Properties & { id: string } {
  const facts = factsOf(type);
  if (!facts) throw new Error(`No vendor describes the resource type ${type}.`);
  const values = knownValues(inputs);
  const identity = JSON.stringify([urn, facts.replaceOn.map((key) => values[key])]);
  const unique = createHash("sha256").update(identity).digest("hex");
  const { id = unique.slice(0, 32), ...computed } = facts.computed?.(values, unique) ?? {};
  const wrapped = Object.entries(computed).map(([key, value]) => [
    key,
    facts.secretOutputs?.includes(key) ? asSecret(value) : value,
  ]);
  return { ...inputs, ...Object.fromEntries(wrapped), id: String(id) };
}

export function standInResult(token: string, args: Properties): Properties {
  const call = vendors.map(({ functions }) => functions?.[token]).find(Boolean);
  if (!call) throw new Error(`No vendor describes the function ${token}.`);
  return call(knownValues(args));
}

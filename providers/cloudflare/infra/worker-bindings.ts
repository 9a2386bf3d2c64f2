import type { WorkersScriptBinding } from "@pulumi/cloudflare/types/input.js";
import { type Input, jsonStringify, output, type Resource, secret } from "@pulumi/pulumi";
import { WaybillError } from "../../../src/errors.ts";
import type { Binding, Grant, ServiceRequest } from "../../infra.ts";
import { cloudflareCron } from "../cron.ts";
import { VARIABLE_BYTES } from "../limits.ts";
import { ASSETS_BINDING, bindingName, CRON_VARIABLE, SETTINGS_PREFIX } from "../runtime/binding-names.ts";

const GRANT = "cloudflare:binding";

type Attachment = Pick<WorkersScriptBinding, "type" | "namespaceId" | "bucketName" | "databaseId" | "service">;

/** A Binding that the platform itself attaches to a Worker. */
export function workerBinding(attachment: Attachment, resources: Record<string, Resource>): Binding {
  const grants = [{ type: GRANT, value: attachment as Grant["value"] }];
  return { descriptor: {}, secrets: {}, grants, dependsOn: Object.values(resources) };
}

/** Manifest values are measured by `validate`. These are known only now. */
function variable(name: string, value: Input<string>, isSecret: boolean): WorkersScriptBinding {
  const text = output(value).apply((known) => {
    const size = Buffer.byteLength(known);
    if (size <= VARIABLE_BYTES) return known;
    throw new WaybillError(
      `${name} has ${size} bytes, and a Worker's variable or secret may have ${VARIABLE_BYTES}.`,
      "Shorten it, or split it in two.",
    );
  });
  return isSecret ? { name, type: "secret_text", text: secret(text) } : { name, type: "plain_text", text };
}

function attach(key: string, { descriptor, secrets, grants }: Binding): WorkersScriptBinding[] {
  const name = bindingName(key);
  const native = grants.find(({ type }) => type === GRANT);
  if (native) return [{ ...(native.value as Attachment), name }];
  const settings = { ...descriptor, ...secrets };
  if (Object.keys(settings).length === 0) return [];
  return [variable(SETTINGS_PREFIX + name, jsonStringify({ [key]: settings }), Object.keys(secrets).length > 0)];
}

export function bindingsOf(
  { service, env, secrets, bindings }: ServiceRequest,
  hasAssets: boolean,
): WorkersScriptBinding[] {
  const schedules = Object.fromEntries(service.cron.map((written) => [cloudflareCron(written), written]));
  return [
    ...Object.entries(env).map(([name, value]) => variable(name, value, false)),
    ...Object.entries(secrets).map(([name, value]) => variable(name, value, true)),
    ...Object.entries(bindings).flatMap(([key, binding]) => attach(key, binding)),
    ...(service.cron.length > 0 ? [variable(CRON_VARIABLE, JSON.stringify(schedules), false)] : []),
    ...(hasAssets ? [{ name: ASSETS_BINDING, type: "assets" }] : []),
  ].sort((a, b) => (a.name < b.name ? -1 : 1));
}

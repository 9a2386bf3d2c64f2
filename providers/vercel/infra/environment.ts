import { createHash, createHmac } from "node:crypto";
import { all, type Input, jsonStringify, type Output, secret } from "@pulumi/pulumi";
import { WaybillError } from "../../../src/errors.ts";
import type { ServiceRequest } from "../../infra.ts";
import { randomSecret } from "../../shared/infra/random-secret.ts";
import { environmentProblem, SHRINK_ENVIRONMENT } from "../limits.ts";
import { CRON_SECRET, SETTINGS_VARIABLE, type ServiceSettings, TOKEN_VARIABLE } from "../runtime/settings.ts";

export interface Environment {
  /** What callers show. */
  token: Output<string>;
  /** Sensitive variables of the project, which nobody can read back. */
  sensitive: Record<string, Output<string>>;
  /** The deployment's own variables. They change whenever a sensitive one does. */
  plain: Output<Record<string, string>>;
}

/** Keys may differ only in characters that a variable's name cannot hold, so the name has a hash of the key. */
function bindingVariable(key: string): string {
  const hash = createHash("sha256").update(key).digest("hex").slice(0, 8);
  return `WAYBILL_BINDING_${key.replace(/\W/g, "_")}_${hash}`.toUpperCase();
}

export function environmentOf(request: ServiceRequest, url: Output<string>): Environment {
  const { service, name, parent } = request;
  const token = randomSecret(`${name}:token`, parent);
  const bindings = Object.entries(request.bindings)
    .map(([key, { descriptor, secrets }]) => ({ key, settings: { ...descriptor, ...secrets } }))
    .filter(({ settings }) => Object.keys(settings).length > 0);
  const sensitive: Environment["sensitive"] = {
    ...request.secrets,
    ...Object.fromEntries(bindings.map(({ key, settings }) => [bindingVariable(key), secret(jsonStringify(settings))])),
    ...(service.cron.length > 0 && { [CRON_SECRET]: randomSecret(`${name}:cron`, parent) }),
    [TOKEN_VARIABLE]: token,
  };

  const describe = (address: string): ServiceSettings => ({
    version: 1,
    public: service.public,
    url: address,
    variables: Object.keys({ ...request.env, ...request.secrets }).sort(),
    bindings: Object.fromEntries(bindings.map(({ key }) => [key, bindingVariable(key)])),
    cron: service.cron,
  });
  const given: Record<string, Input<string>> = {
    ...request.env,
    [SETTINGS_VARIABLE]: jsonStringify(url.apply(describe)),
  };
  const plain = all([all(given), all(sensitive), token]).apply(([variables, secrets, key]) => {
    // A deployment keeps the project's variables as they were when it was made, so a new secret needs a new
    // deployment. The digest is keyed, so that it does not help to guess a secret.
    const digest = createHmac("sha256", key)
      .update(JSON.stringify(Object.entries(secrets).sort()))
      .digest("hex");
    const values: Record<string, string> = { ...variables, WAYBILL_SECRETS_DIGEST: digest };
    const problem = environmentProblem(service, { ...secrets, ...values });
    if (problem) throw new WaybillError(problem, SHRINK_ENVIRONMENT);
    return values;
  });
  return { token, sensitive, plain };
}

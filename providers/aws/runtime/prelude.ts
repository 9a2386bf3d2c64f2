// Runs before the app's modules, so that even their top level sees the variables, the secrets and the stores.
import { setHost } from "../../../src/runtime/current-host.ts";
import { installGlobals } from "../../shared/runtime/node/globals.ts";
import { jsonApi } from "./json-api.ts";
import { type FunctionSecrets, functionSettings } from "./settings.ts";
import { setRoleCredentials } from "./signed-fetch.ts";

const { env } = process;
const role = {
  accessKeyId: env.AWS_ACCESS_KEY_ID ?? "",
  secretAccessKey: env.AWS_SECRET_ACCESS_KEY ?? "",
  sessionToken: env.AWS_SESSION_TOKEN,
};
const settings = functionSettings();

async function readSecrets(): Promise<Partial<FunctionSecrets>> {
  if (!settings.secret) return {};
  const input = { SecretId: settings.secret.id, VersionId: settings.secret.version };
  const send = jsonApi("secretsmanager", env.AWS_REGION ?? "", role);
  return JSON.parse((await send<{ SecretString: string }>("GetSecretValue", input)).SecretString);
}

const secrets = await readSecrets();
const plain = settings.variables.map((name) => [name, env[name]]);
const bindings = Object.entries(settings.bindings).map(([key, own]) => [key, { ...own, ...secrets.bindings?.[key] }]);
Object.assign(env, secrets.variables);
setRoleCredentials(role);
setHost({ variables: { ...Object.fromEntries(plain), ...secrets.variables }, bindings: Object.fromEntries(bindings) });
installGlobals();
